import { completerOf, DATASETS, type Dataset } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import { inParallel } from '../../support/parallel.js';
import { plural } from '../../support/text.js';
import { Aggregate } from './aggregate.js';
import { setState, unfinishedIntents, retryIfFenced, type Intent } from './intents.js';
import { Lease } from './lease.js';
import type { Store } from '../store.js';
import { markRevised, reconcilePending } from './merge/apply.js';

/** Brings the records that the lease has adopted in line with their history, and their months with them. */
async function finishChange(lease: Lease): Promise<void> {
  const { store, intent } = lease;
  for (const dataset of [completerOf(intent.dataset), intent.dataset])
    if (dataset) await reconcilePending(lease, dataset);
  await inParallel(store.shards, async (server) => {
    const rows = await server.rows<{ month: string }>(
      "SELECT DISTINCT month FROM log_pending WHERE intent = {intent:String} AND target = 'month'",
      { params: { intent: intent.id } },
    );
    const months = rows.map(({ month }) => month);
    for (const aggregate of await Aggregate.of(store, intent.dataset)) {
      await aggregate.recomputeBounds(lease, server);
      await aggregate.addMissing(lease, server, months);
    }
    await markRevised(lease, server);
  });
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

function withLeaseRetried<T>(store: Store, dataset: Dataset, work: (lease: Lease) => Promise<T>): Promise<T> {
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
      await withLeaseRetried(store, dataset, async (lease) => {
        for (const aggregate of await Aggregate.of(store, dataset))
          await aggregate.addMissing(lease, server, months);
      });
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

export interface Difference {
  /** From 1. */
  shard: number;
  table: string;
  month: string;
  /** How many addresses or miners differ in that month. */
  keys: number;
}

/** Compares each aggregate with the raw rows, in all its months or those of `only`. With `addMissing`, it first repairs them. */
async function compareAggregates(
  store: Store,
  only?: Difference[],
  addMissing = false,
): Promise<Difference[]> {
  const found: Difference[] = [];
  for (const [index, server] of store.shards.entries()) {
    for (const dataset of DATASETS) {
      for (const aggregate of await Aggregate.of(store, dataset)) {
        const place = { shard: index + 1, table: aggregate.table };
        const wanted = only
          ?.filter(({ shard, table }) => shard === place.shard && table === place.table)
          .map(({ month }) => month);
        for (const months of await aggregate.monthGroups(server, wanted)) {
          const rows = await withLeaseRetried(store, dataset, async (lease) => {
            if (addMissing) {
              await aggregate.addMissing(lease, server, months);
              if (aggregate.hasBounds) await aggregate.listStaleBoundsIn(lease, server, months);
              await aggregate.recomputeBounds(lease, server);
            }
            return aggregate.compare(server, months);
          });
          found.push(...rows.map(({ month, keys }) => ({ ...place, month, keys: Number(keys) })));
        }
      }
    }
  }
  return found;
}

/** Compares every aggregate with the raw rows. It can run while consumers do. */
export function verify(store: Store): Promise<Difference[]> {
  return compareAggregates(store);
}

/** Repairs what `verify` found, and returns what still differs. */
export function repair(store: Store, differences: Difference[]): Promise<Difference[]> {
  return compareAggregates(store, differences, true);
}
