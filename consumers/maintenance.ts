import { refreshSummary } from '../clickhouse/derived.js';
import { isTransient } from '../clickhouse/errors.js';
import { pruneIntents } from '../clickhouse/intents.js';
import { ABANDONED_SECONDS, repairInterrupted } from '../clickhouse/repair.js';
import type { Store } from '../clickhouse/store.js';
import { inBackground } from '../support/background.js';
import { pause } from '../support/time.js';

/** The summary gets at most about a twentieth of the time. */
const SUMMARY_REST = 20;

/** What every running consumer does beside consuming: mend what a dead one left, and refresh the summary. */
export async function runMaintenance(store: Store, signal: AbortSignal): Promise<void> {
  const every = (ms: number, what: string, work: () => Promise<unknown>): Promise<void> =>
    inBackground(what, ms, signal, work, isTransient);
  await Promise.all([
    every(2000, 'Repairing interrupted inserts', () => repairInterrupted(store, ABANDONED_SECONDS)),
    every(300_000, 'Pruning the record of inserts', () => Promise.all(store.shards.map(pruneIntents))),
    every(1000, 'Refreshing the summary', () => refreshSummary(store, SUMMARY_REST)),
  ]);
}

/** Leaves every view exact. An insert that another consumer has under way is first given a moment to end. */
export async function finishMaintenance(store: Store): Promise<void> {
  const unfinished = await repairInterrupted(store, ABANDONED_SECONDS);
  if (unfinished.length > 0) {
    await pause(1000);
    await repairInterrupted(store, Infinity, new Set(unfinished.map(({ id }) => id)));
  }
  await refreshSummary(store);
}
