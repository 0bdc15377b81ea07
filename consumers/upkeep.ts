import { refreshSummary } from '../clickhouse/derived.js';
import { isTransient } from '../clickhouse/errors.js';
import { pruneIntents } from '../clickhouse/intents.js';
import { ABANDONED_SECONDS, repairInterrupted } from '../clickhouse/repair.js';
import type { Store } from '../clickhouse/store.js';
import { messageOf } from '../support/errors.js';
import { log } from '../support/log.js';
import { pause } from '../support/time.js';

/** The summary gets at most about a twentieth of the time. */
const SUMMARY_REST = 20;

/** Repeats `work` until `signal` aborts. A failure is said once, and never stops ingestion. */
export async function inBackground(
  what: string,
  intervalMs: number,
  signal: AbortSignal,
  work: () => Promise<unknown>,
): Promise<void> {
  let said = '';
  while ((await pause(intervalMs, signal), !signal.aborted)) {
    try {
      await work();
      said = '';
    } catch (error) {
      const reason = messageOf(error).split('\n')[0]!;
      if (!signal.aborted && !isTransient(error) && reason !== said)
        log.warn(`${what} failed, and will be tried again: ${reason}`);
      said = reason;
    }
  }
}

/** What every running consumer does beside consuming: mend what a dead one left, and refresh the summary. */
export async function keepUp(store: Store, signal: AbortSignal): Promise<void> {
  await Promise.all([
    inBackground('Repairing interrupted inserts', 2000, signal, () =>
      repairInterrupted(store, ABANDONED_SECONDS),
    ),
    inBackground('Pruning the record of inserts', 300_000, signal, () =>
      Promise.all(store.shards.map(pruneIntents)),
    ),
    inBackground('Refreshing the summary', 1000, signal, () => refreshSummary(store, SUMMARY_REST)),
  ]);
}

/** Leaves every view exact. An insert that another consumer has under way is first given a moment to end. */
export async function settleUp(store: Store): Promise<void> {
  const unfinished = await repairInterrupted(store, ABANDONED_SECONDS);
  if (unfinished.length > 0) {
    await pause(1000);
    await repairInterrupted(store, Infinity, new Set(unfinished.map(({ id }) => id)));
  }
  await refreshSummary(store);
}
