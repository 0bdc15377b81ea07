import { definitionOf } from '../../schemas/datasets/index.js';
import type { Effect } from './effect.js';
import { script, type Workspace } from './session.js';

/** Stores the staged rows of a dataset that keeps the latest copy. Its table settles races by version. */
export async function writeLatest(space: Workspace, dryRun: boolean): Promise<Partial<Effect>> {
  const { restages } = definitionOf(space.dataset);
  await space.run(script('plan_latest'), { rows: restages ? script(restages) : 'SELECT * FROM staged' });
  const effect = await space.count(
    space.params.action === 'remove'
      ? 'SELECT countIf(is_later AND is_stored) AS removed FROM later'
      : `SELECT countIf(is_later AND NOT is_same) AS stored, countIf(NOT is_later AND was_removed) AS superseded
         FROM later`,
  );
  // A copy that says nothing new still raises the version.
  if (!dryRun)
    await space.run(`INSERT INTO raw_{{dataset}} ({{columns}}, version, removed)
                     SELECT {{columns}}, version, {action:String} = 'remove' FROM later WHERE is_later`);
  return effect;
}
