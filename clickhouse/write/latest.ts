import { definitionOf } from '../../schemas/datasets/index.js';
import type { Effect } from './effect.js';
import type { Lease } from './lease.js';
import { script, type ShardSession } from './session.js';

/** Stores the staged rows of a dataset that keeps the latest copy. Its table settles races by version. */
export async function writeLatest(
  session: ShardSession,
  dryRun: boolean,
  lease?: Lease,
): Promise<Partial<Effect>> {
  const { stagingScript } = definitionOf(session.dataset);
  await session.run(script('plan_latest'), {
    rows: stagingScript ? script(stagingScript) : 'SELECT * FROM staged',
  });
  const effect = await session.count(
    session.params.action === 'remove'
      ? 'SELECT countIf(is_later AND is_stored) AS removed FROM later'
      : `SELECT countIf(is_later AND NOT is_same) AS stored, countIf(NOT is_later AND was_removed) AS superseded
         FROM later`,
  );
  // A copy that says nothing new still raises the version.
  const insert = `INSERT INTO raw_{{dataset}} ({{columns}}, version, removed)
                  SELECT {{columns}}, version, {action:String} = 'remove' FROM later WHERE is_later`;
  if (lease) await session.write(lease, `${insert} AND {{intent_is_open}}`);
  else if (!dryRun) await session.run(insert);
  return effect;
}
