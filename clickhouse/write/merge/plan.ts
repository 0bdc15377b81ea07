// Works out, in temporary tables alone, what a change would do. A record's row depends only on the messages
// about it, so planning the same records again finds nothing to do, and finishes a change that was cut short.
import { inParallel } from '../../../support/parallel.js';
import type { ShardRows } from '../../native/columns.js';
import { findConflicts, type Conflicts, type OriginOf } from './conflicts.js';
import { isMixed, matchCopies, widenScope } from './hashless.js';
import { script, type Workspace } from '../session.js';

/** Why records are looked at. */
export type Cause =
  /** They are staged. `thorough` takes no short cut for those that are stored already. */
  | { parts: ShardRows[]; originOf: OriginOf; thorough: boolean }
  /** Their blocks are being removed. `cut` is the removal's stamp. */
  | { first: number; last: number; cut: string }
  /** This intent lists them in log_pending, under one of these datasets. */
  | { intent: string; targets: string[] };

type PlanCount = 'added' | 'dropped' | 'fresh' | 'gone' | 'updated' | 'superseded';

/** What one shard has to do. */
export interface Plan {
  space: Workspace;
  /** How many rows of `repeats` are to be remembered. */
  repeats: number;
  /** Absent when no record needs a closer look. */
  merge?: Record<PlanCount, number> & { contested: boolean; conflicts: Conflicts };
}

const SCOPE = 'INSERT INTO scope SELECT {{key_hash}}, ifNull({{block}}, 0)';

function scopeOf(cause: Cause): string {
  if ('parts' in cause) return `${SCOPE} FROM staged`;
  if ('intent' in cause)
    return `INSERT INTO scope SELECT key, block FROM {{pending}}
            WHERE intent = {intent:String} AND target IN {targets:Array(String)}`;
  const inRange = 'WHERE {{block}} BETWEEN {first:UInt32} AND {last:UInt32}';
  return `${SCOPE} FROM {{raw}} ${inRange};
          ${SCOPE} FROM {{history}} ${inRange} AND kind != 'removal'`;
}

/** Fills `scope` without the staged rows that only repeat what is stored. */
async function scopeWithoutRepeats(plan: Plan): Promise<void> {
  const { space } = plan;
  await space.run(script('merge/find_duplicates'));
  const { rows, fresh } = await space.count('SELECT count() AS rows, countIf(is_new) AS fresh FROM repeats');
  plan.repeats = fresh!;
  await space.run(
    `${SCOPE} FROM staged WHERE ${rows} = 0 OR ({{key}}, produced) NOT IN (SELECT {{key}}, produced FROM repeats)`,
  );
}

export async function planChange(spaces: Workspace[], cause: Cause): Promise<Plan[]> {
  const staged = 'parts' in cause ? cause : undefined;
  const all = spaces.map((space): Plan => ({ space, repeats: 0 }));
  let plans = all.filter(({ space }) => !staged || space.rows > 0);
  const each = (step: (space: Workspace, plan: Plan) => Promise<unknown>): Promise<unknown> =>
    inParallel(plans, (plan) => step(plan.space, plan));
  const active = (): Workspace[] => plans.map(({ space }) => space);
  const createScope = 'CREATE TEMPORARY TABLE IF NOT EXISTS scope (key UInt64, block UInt32) ENGINE = Memory';

  if (!staged) for (const { params } of spaces) Object.assign(params, cause);
  await each((space) => space.run(staged ? createScope : `${createScope};\n${scopeOf(cause)}`));
  const mixed = await isMixed(active(), staged ? 'staged' : 'scope', staged?.parts[0]!.hashed);

  if (mixed) {
    // A match can cross shards, so each works out all of it, and keeps its own part.
    plans = all;
    await each(async (space) => {
      space.everywhere = spaces.length > 1;
      for (const part of staged?.parts ?? []) if (part.shard !== space.shard) await space.stage(part);
      await space.run(`${createScope};\n${scopeOf(cause)}`);
      await widenScope(space);
    });
  } else if (staged) {
    const shortCut = !staged.thorough && staged.parts[0]!.action === 'add';
    await each((space, plan) => (shortCut ? scopeWithoutRepeats(plan) : space.run(scopeOf(cause))));
  }

  const sizes = await inParallel(plans, ({ space }) => space.count('SELECT count() AS rows FROM scope'));
  plans = plans.filter((_, index) => sizes[index]!.rows! > 0);
  await each((space) => space.run(script('merge/gather')));
  const matches = mixed && plans.length > 0 ? await matchCopies(active()) : undefined;
  await each(async (space, plan) => {
    await space.run(script('merge/merge_single'), matches);
    const { left } = await space.count(
      'SELECT (SELECT count() FROM copies) - (SELECT count() FROM merged) AS left',
    );
    const contested = left! > 0;
    if (contested) await space.run(script('merge/merge_multiple'), matches);
    await space.run(script('merge/compare'));
    const counts = await space.count<PlanCount>(script('merge/count_plan'));
    plan.merge = { ...counts, contested, conflicts: await findConflicts(space, contested, staged?.originOf) };
  });
  return all;
}
