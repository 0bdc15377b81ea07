import { completerOf, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import { inParallel } from '../../support/parallel.js';
import { plural } from '../../support/text.js';
import { LookupIndex } from '../lookups/lookup-index.js';
import { isList } from '../rankings/definitions.js';
import { refillRankings } from '../rankings/lists.js';
import { Ranking } from '../rankings/ranking.js';
import type { Server } from '../server.js';
import { Aggregate } from './aggregate.js';
import { setState, unfinishedIntents, retryIfFenced, type Intent } from './intents.js';
import { Lease } from './lease.js';
import type { Store } from '../store.js';
import { markRevised, reconcilePending } from './merge/apply.js';

/** Adds to a dataset's aggregates what they lack of these months, and to the rankings what they lack of the aggregates. */
async function addMissing(lease: Lease, server: Server, months: string[]): Promise<void> {
  const { store, intent } = lease;
  for (const aggregate of await Aggregate.of(store, intent.dataset)) {
    const rankings = (await Ranking.of(store)).filter(
      ({ definition }) => definition.source === aggregate.table,
    );
    for (const group of await aggregate.monthGroups(server, months)) {
      await aggregate.addMissing(lease, server, group);
      for (const ranking of rankings) await ranking.addMissing(lease, server, group);
    }
  }
}

/** Brings the records that the lease has adopted in line with their history, and their months with them. */
async function finishChange(lease: Lease): Promise<void> {
  const { store, intent } = lease;
  const index = await LookupIndex.of(store, intent.dataset);
  if (index) await inParallel(store.shards, (server) => index.restorePending(lease, server));
  for (const dataset of [completerOf(intent.dataset), intent.dataset])
    if (dataset && definitionOf(dataset).keeps === 'first') await reconcilePending(lease, dataset);
  await inParallel(store.shards, async (server) => {
    const rows = await server.rows<{ month: string }>(
      "SELECT DISTINCT month FROM log_pending WHERE intent = {intent:String} AND target = 'month'",
      { params: { intent: intent.id } },
    );
    const months = rows.map(({ month }) => month);
    for (const aggregate of await Aggregate.of(store, intent.dataset))
      await aggregate.recomputeBounds(lease, server);
    await addMissing(lease, server, months);
    await markRevised(lease, server);
  });
  if (isList(intent.dataset)) await refillRankings(lease);
}

/** Runs `work` as the only writer of a dataset, with no change half made. It fails if it loses the lease. */
export async function withLease<T>(
  store: Store,
  dataset: Dataset,
  work: (lease: Lease) => Promise<T>,
): Promise<T> {
  for (;;) {
    const lease = new Lease(store, dataset);
    try {
      await lease.acquire();
      if (await lease.adopt()) {
        await finishChange(lease);
        await lease.release();
        log.info(`Finished an interrupted change of the ${lease.intent.dataset}.`);
        continue;
      }
      const result = await work(lease);
      await lease.release();
      return result;
    } catch (error) {
      await lease.abandon();
      throw error;
    }
  }
}

export function withLeaseRetried<T>(
  store: Store,
  dataset: Dataset,
  work: (lease: Lease) => Promise<T>,
): Promise<T> {
  return retryIfFenced(() => withLease(store, dataset, work));
}

/**
 * Repairs after the writes that never reported their end, whoever began them. Taking a live write for a dead
 * one is safe, and costs its writer a retry. `also` are inserts known to be dead. Returns the unfinished
 * intents that were left alone.
 */
export async function repairInterrupted(store: Store, also?: Set<string>): Promise<Intent[]> {
  const left: Intent[] = [];
  for (const server of store.shards) {
    const unfinished = await unfinishedIntents(server);
    const dead = unfinished.filter(({ id, dead, exclusive }) => dead || (!exclusive && also?.has(id)));
    left.push(...unfinished.filter((intent) => !dead.includes(intent)));
    for (const dataset of new Set(dead.map((intent) => intent.dataset))) {
      const inserts = dead.filter((intent) => intent.dataset === dataset && !intent.exclusive);
      const months = [...new Set(inserts.flatMap((intent) => intent.months))];
      await setState(server, inserts, 'fenced');
      await withLeaseRetried(store, dataset, (lease) => addMissing(lease, server, months));
      await setState(server, inserts, 'done');
      if (inserts.length === 0) continue;
      const cause = inserts[0]!.id.startsWith('upgrade')
        ? 'the upgrade'
        : plural(inserts.length, 'interrupted insert');
      log.info(`Checked and repaired the totals after ${cause}.`);
    }
  }
  return left;
}
