// Works out, in temporary tables alone, what a change would do. A record's row depends only on the messages
// about it, so planning the same records again finds nothing to do, and finishes a change that was cut short.
import { inParallel } from '../../../support/parallel.js';
import type { ShardRows } from '../../native/columns.js';
import { findConflicts, refusedAmong, type Conflicts, type OriginOf } from './conflicts.js';
import { isMixed, matchCopies, widenScope } from './hashless.js';
import { retractedCopies, type Retraction } from '../retraction.js';
import { script, type ShardSession } from '../session.js';

/** Why records are looked at. */
export type MergeScope =
  /** They are staged. `thorough` takes no short cut for those that are stored already. */
  | { shardRows: ShardRows[]; originOf: OriginOf; thorough: boolean }
  /** Their blocks are being removed. `cut` is the removal's stamp. */
  | { first: number; last: number; cut: string }
  /** Their files are being retracted. */
  | Retraction
  /** This intent lists them in log_pending, under one of these datasets. */
  | { intent: string; targets: string[] };

type PlanCount = 'added' | 'dropped' | 'fresh' | 'gone' | 'updated' | 'superseded' | 'shared';

/** What one shard has to do. */
export interface MergePlan {
  session: ShardSession;
  /** How many rows of `duplicates` are to be remembered. */
  duplicates: number;
  /** Absent when no record needs a closer look. */
  merge?: Record<PlanCount, number> & { contested: boolean; conflicts: Conflicts };
}

const SCOPE = 'INSERT INTO scope SELECT {{key_hash}}, ifNull({{block}}, 0)';

function fillScope({ dataset }: ShardSession, scope: MergeScope): string {
  if ('files' in scope)
    return `INSERT INTO scope SELECT DISTINCT * FROM (${retractedCopies(dataset, '{{key_hash}}, ifNull({{block}}, 0)')})`;
  if ('shardRows' in scope) return `${SCOPE} FROM staged`;
  if ('intent' in scope)
    return `INSERT INTO scope SELECT key, block FROM {{pending}}
            WHERE intent = {intent:String} AND target IN {targets:Array(String)}`;
  const inRange = 'WHERE {{block}} BETWEEN {first:UInt32} AND {last:UInt32}';
  return `${SCOPE} FROM {{raw}} ${inRange};
          ${SCOPE} FROM {{history}} ${inRange} AND kind != 'removal'`;
}

/** Fills `scope` without the staged rows that only repeat what is stored. */
async function scopeWithoutDuplicates(plan: MergePlan): Promise<void> {
  const { session } = plan;
  await session.run(script('merge/find_duplicates'));
  const { rows, fresh } = await session.count(
    'SELECT count() AS rows, countIf(is_new) AS fresh FROM duplicates',
  );
  plan.duplicates = fresh!;
  await session.run(
    `${SCOPE} FROM staged WHERE ${rows} = 0 OR ({{key}}, produced) NOT IN (SELECT {{key}}, produced FROM duplicates)`,
  );
}

export async function planChange(sessions: ShardSession[], scope: MergeScope): Promise<MergePlan[]> {
  const staged = 'shardRows' in scope ? scope : undefined;
  const all = sessions.map((session): MergePlan => ({ session, duplicates: 0 }));
  let plans = all.filter(({ session }) => !staged || session.rows > 0);
  const each = (step: (session: ShardSession, plan: MergePlan) => Promise<unknown>): Promise<unknown> =>
    inParallel(plans, (plan) => step(plan.session, plan));
  const active = (): ShardSession[] => plans.map(({ session }) => session);
  const createScope = 'CREATE TEMPORARY TABLE IF NOT EXISTS scope (key UInt64, block UInt32) ENGINE = Memory';

  if (!staged && !('files' in scope)) for (const { params } of sessions) Object.assign(params, scope);
  await each((session) =>
    session.run(staged ? createScope : `${createScope};\n${fillScope(session, scope)}`),
  );
  const mixed = await isMixed(active(), staged ? 'staged' : 'scope', staged?.shardRows[0]!.hashed);

  if (mixed) {
    // A match can cross shards, so each works out all of it, and keeps its own share.
    plans = all;
    await each(async (session) => {
      session.everywhere = sessions.length > 1;
      for (const some of staged?.shardRows ?? []) if (some.shard !== session.shard) await session.stage(some);
      await session.run(`${createScope};\n${fillScope(session, scope)}`);
      await widenScope(session);
    });
  } else if (staged) {
    const shortCut = !staged.thorough && staged.shardRows[0]!.action === 'add';
    await each((session, plan) =>
      shortCut ? scopeWithoutDuplicates(plan) : session.run(fillScope(session, scope)),
    );
  }

  const sizes = await inParallel(plans, ({ session }) => session.count('SELECT count() AS rows FROM scope'));
  plans = plans.filter((_, index) => sizes[index]!.rows! > 0);
  await each((session) => session.run(script('merge/gather')));
  const matches = mixed && plans.length > 0 ? await matchCopies(active()) : undefined;
  await each(async (session, plan) => {
    await session.run(script('merge/merge_single'), matches);
    const { left } = await session.count(
      'SELECT (SELECT count() FROM copies) - (SELECT count() FROM merged) AS left',
    );
    const contested = left! > 0;
    if (contested) {
      const refused = refusedAmong(session, '(SELECT *, place AS rank FROM ranked)');
      await session.run(script('merge/merge_multiple'), { ...matches, refused });
    }
    await session.run(script('merge/compare'));
    const counts = await session.count<PlanCount>(script('merge/count_plan'));
    plan.merge = {
      ...counts,
      contested,
      conflicts: await findConflicts(session, contested, staged?.originOf),
    };
  });
  return all;
}
