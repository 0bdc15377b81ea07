// Changes stored rows, under a lease. The order of the steps is what makes a change safe to cut short: what it
// touches is listed first, and no copy leaves one table before it is in the other.
import { completerOf, definitionOf, parentOf, type Dataset } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import { LookupIndex } from '../../lookups/lookup-index.js';
import { isList } from '../../rankings/definitions.js';
import { Aggregate } from '../aggregate.js';
import { INTENT_IS_NOT_FENCED } from '../intents.js';
import type { Lease } from '../lease.js';
import { writeMeta } from '../../state/meta.js';
import { PATCH_DELETE, type Server } from '../../server.js';
import { listConflicts } from './conflicts.js';
import { newBatchId, sumEffects, type Effect } from '../effect.js';
import { planChange, type MergeScope, type MergePlan } from './plan.js';
import { inShardSessions, script, type ShardSession } from '../session.js';
import { storeUnknown } from '../unknown-rows.js';

export function effectOf(plans: MergePlan[]): Effect {
  const total = sumEffects(
    ...plans.map(({ merge }) => ({
      ...merge,
      stored: merge?.fresh,
      removed: merge?.gone,
      conflicts: merge?.conflicts.count,
    })),
  );
  if (plans[0]!.session.params.action === 'remove') return { ...total, stored: 0 };
  // A row that gains its hash is one that goes and one that comes.
  const renamed = Math.min(total.stored, total.removed);
  return sumEffects(total, { stored: -renamed, removed: -renamed, updated: renamed });
}

/** Tells what is built from the records that some have gone. */
export function markRevised(lease: Lease, server: Server): Promise<void> {
  return writeMeta(server, { revision: ` ${lease.intent.id}` });
}

/** Lists the records, months and aggregate keys that the plan touches. Returns the aggregates that move. */
async function logPending(lease: Lease, { session, merge }: MergePlan): Promise<Aggregate[]> {
  if (!merge) return [];
  const { store, dataset } = session;
  const aggregates = merge.added + merge.dropped > 0 ? await Aggregate.of(store, dataset) : [];
  const months = ['added', 'dropped'].map(
    (rows) =>
      `UNION ALL SELECT DISTINCT 'month', 0, 0, toStartOfMonth(${definitionOf(dataset).time}) FROM ${rows}`,
  );
  lease.hasPending = true;
  await session.write(
    lease,
    `INSERT INTO log_pending (intent, target, key, block, month) SELECT {intent:String}, * FROM
     (SELECT '{{dataset}}', key, block, toDate(0) FROM scope ${aggregates.length > 0 ? months.join(' ') : ''})
     WHERE {{intent_is_open}}`,
  );
  for (const aggregate of aggregates) {
    const table = `change_${aggregate.table}`;
    await session
      .run(`CREATE TEMPORARY TABLE ${table} ENGINE = Memory AS ${aggregate.change('added', 'dropped')}`)
      .catch(aggregate.blame);
    if (aggregate.hasBounds && merge.dropped > 0)
      await session.write(lease, aggregate.listStaleBounds(table, 'dropped'));
  }
  return aggregates;
}

async function insertMerged(
  lease: Lease,
  { session, duplicates, merge }: MergePlan,
  scope: MergeScope,
): Promise<void> {
  if (duplicates > 0) {
    await session.write(
      lease,
      `INSERT INTO history_{{dataset}} ({{stub}}, {{origin}}, digest, kind)
       SELECT {{stub}}, {{origin}}, digest, 'repeat' FROM duplicates WHERE is_new AND {{intent_is_open}}`,
    );
  }
  if (merge?.added) {
    session.params.batch = newBatchId();
    await session.write(
      lease,
      `INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, borrowed, joined, revised, batch{{and_sequence}})
       SELECT {{columns}}, {{origin}}, new_borrowed, joined, true, {batch:UInt64}{{and_next_sequence}}
       FROM added WHERE {{intent_is_open}}`,
    );
  }
  if (merge?.contested) await session.write(lease, script('merge/remember'));
  if (merge && 'shardRows' in scope && /replace|remove/.test(String(session.params.action))) {
    await session.write(
      lease,
      `INSERT INTO history_{{dataset}} ({{stub}}, {{origin}}, kind)
       SELECT {{stub}}, {{origin}}, 'removal' FROM events
       WHERE held = 'staged' AND kind = 'removal' AND {{is_here}} AND {{intent_is_open}}`,
    );
  }
  if ('cut' in scope) {
    await session.write(
      lease,
      `INSERT INTO log_removed_blocks
       SELECT '{{dataset}}', {first:UInt32}, {last:UInt32}, {cut:UInt128} WHERE {{intent_is_open}}`,
    );
  }
}

async function adjustAndDelete(
  lease: Lease,
  { session, merge }: MergePlan,
  aggregates: Aggregate[],
): Promise<void> {
  if (!merge) return;
  for (const aggregate of aggregates)
    await session.write(lease, aggregate.addition(`change_${aggregate.table}`));
  await listConflicts(session.store, merge.conflicts);
  if (merge.dropped === 0) return;
  const index = await LookupIndex.of(session.store, session.dataset);
  if (index) await session.write(lease, index.cancellation('dropped'));
  await session.write(
    lease,
    `DELETE FROM raw_{{dataset}}
     WHERE {{near_scope}} AND ({{key}}, batch) IN (SELECT {{key}}, batch FROM dropped) AND ${INTENT_IS_NOT_FENCED}`,
    PATCH_DELETE,
  );
  for (const aggregate of aggregates) await aggregate.recomputeBounds(lease, session.server);
  await markRevised(lease, session.server);
}

async function reconcile(lease: Lease, sessions: ShardSession[], scope: MergeScope): Promise<MergePlan[]> {
  const plans = await planChange(sessions, scope);
  // Each step ends on every shard before the next begins, since a row can depend on another shard's copies.
  const aggregates = await inParallel(plans, (plan) => logPending(lease, plan));
  await inParallel(plans, (plan) => insertMerged(lease, plan, scope));
  await inParallel(plans, (plan, shard) => adjustAndDelete(lease, plan, aggregates[shard]!));
  return plans;
}

/** Reconciles the records that the lease lists for this dataset, or for the one that completes it. */
export async function reconcilePending(lease: Lease, dataset: Dataset): Promise<Effect> {
  const scope = { intent: lease.intent.id, targets: [dataset, completerOf(dataset) ?? dataset] };
  return effectOf(
    await inShardSessions(lease.store, dataset, (sessions) => reconcile(lease, sessions, scope)),
  );
}

/** Brings some records in line with all that is known of them, and then the records that they complete. */
export async function change(lease: Lease, sessions: ShardSession[], scope: MergeScope): Promise<Effect> {
  const { dataset } = sessions[0]!;
  const isCompletion = parentOf(dataset) !== dataset;
  const stored =
    (isCompletion || isList(dataset)) && /add|sync/.test(String(sessions[0]!.params.action))
      ? await storeUnknown(lease, sessions)
      : 0;
  const isAll = stored > 0 && stored === sessions.reduce((sum, { rows }) => sum + rows, 0);
  const plans = isAll ? [] : await reconcile(lease, sessions, scope);
  const effect = sumEffects({ stored }, isAll ? {} : effectOf(plans));
  if (!isCompletion || (stored === 0 && !plans.some(({ merge }) => merge))) return effect;
  await inParallel(sessions, (session) => session.close());
  return sumEffects(effect, { conflicts: (await reconcilePending(lease, parentOf(dataset))).conflicts });
}
