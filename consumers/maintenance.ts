import { isOutage } from '../clickhouse/errors.js';
import { buildIndexes } from '../clickhouse/lookups/build.js';
import { pruneIntents } from '../clickhouse/write/intents.js';
import { repairInterrupted } from '../clickhouse/write/repair.js';
import { inBackground } from '../support/background.js';
import { Outage } from '../support/outage.js';
import { pause } from '../support/time.js';
import type { Pipeline } from './pipeline.js';

/** A command that ends this soon needs no maintenance but that of its end. */
const SHORT_COMMAND_MS = 10_000;

/** Traces whose blocks never come are looked at again and again. That gets about a tenth of the time. */
const PLACING_REST = 10;

/**
 * What every running consumer does beside consuming: repair what a dead one left. Only one that `stays` up builds the
 * look-up indexes, since that would delay the end of a load.
 */
export async function runMaintenance(
  { store, placer }: Pipeline,
  signal: AbortSignal,
  stays: boolean,
): Promise<void> {
  const every = (ms: number, what: string, work: () => Promise<unknown>): Promise<void> =>
    inBackground(what, ms, signal, work, isOutage);
  // This asks ClickHouse also when no rows come, so an outage is noticed then too.
  const outage = new Outage('ClickHouse', isOutage);
  await Promise.all([
    pause(stays ? 0 : SHORT_COMMAND_MS, signal).then(() =>
      every(2000, 'Repairing interrupted inserts', () =>
        outage.retryThroughOutage(() => repairInterrupted(store), signal),
      ),
    ),
    every(2000, 'Storing the traces that waited', async () => {
      const started = performance.now();
      await placer.placeWaiting(signal);
      await pause((performance.now() - started) * PLACING_REST, signal);
    }),
    every(300_000, 'Pruning the record of inserts', () => Promise.all(store.shards.map(pruneIntents))),
    stays && every(3000, 'Indexing addresses and hashes', () => buildIndexes(store, signal)),
  ]);
}

/** Leaves every view exact. A write that another consumer has under way is first given time to end. */
export async function finishMaintenance({ store, placer }: Pipeline): Promise<void> {
  await placer.placeWaiting();
  const unfinished = await repairInterrupted(store);
  const ids = new Set(unfinished.map(({ id }) => id));
  // An insert gets a second. A change is waited for, since its lease soon runs out if its holder is dead.
  for (let left = unfinished; left.some(({ id }) => ids.has(id)); left = await repairInterrupted(store, ids))
    await pause(1000);
}
