import { summariseBusyAddresses } from '../clickhouse/summaries/busy-addresses.js';
import { refreshSummary } from '../clickhouse/summaries/rebuild.js';
import { isOutage } from '../clickhouse/errors.js';
import { pruneIntents } from '../clickhouse/write/intents.js';
import { repairInterrupted } from '../clickhouse/write/repair.js';
import { copyScamTransactions } from '../clickhouse/summaries/scam-transactions.js';
import type { Store } from '../clickhouse/store.js';
import { inBackground } from '../support/background.js';
import { pause } from '../support/time.js';

/** The summary gets at most about a twentieth of the time. */
const SUMMARY_IDLE_FACTOR = 20;

/** A command that ends this soon needs no maintenance but that of its end. */
const SHORT_COMMAND_MS = 10_000;
/** One that ends this soon makes the summaries once, at its end. */
const SHORT_LOAD_MS = 70_000;

/**
 * What every running consumer does beside consuming: repair what a dead one left, and refresh the summaries. Only one
 * that `stays` up prepares the pages of addresses and scams, since that would delay the end of a load.
 */
export async function runMaintenance(store: Store, signal: AbortSignal, stays: boolean): Promise<void> {
  const every = (ms: number, what: string, work: () => Promise<unknown>): Promise<void> =>
    inBackground(what, ms, signal, work, isOutage);
  const after = (ms: number): Promise<unknown> => pause(stays ? 0 : ms, signal);
  await Promise.all([
    after(SHORT_COMMAND_MS).then(() =>
      every(2000, 'Repairing interrupted inserts', () => repairInterrupted(store)),
    ),
    every(300_000, 'Pruning the record of inserts', () => Promise.all(store.shards.map(pruneIntents))),
    after(SHORT_LOAD_MS).then(() =>
      every(1000, 'Refreshing the summary', () => refreshSummary(store, SUMMARY_IDLE_FACTOR)),
    ),
    stays &&
      every(10_000, "Copying the scams' transactions", () =>
        copyScamTransactions(store, { idleFactor: SUMMARY_IDLE_FACTOR }),
      ),
    stays &&
      every(10_000, 'Summing the busy addresses', () =>
        summariseBusyAddresses(store, { idleFactor: SUMMARY_IDLE_FACTOR }),
      ),
  ]);
}

/** Leaves every view exact. A write that another consumer has under way is first given time to end. */
export async function finishMaintenance(store: Store): Promise<void> {
  const unfinished = await repairInterrupted(store);
  const ids = new Set(unfinished.map(({ id }) => id));
  // An insert gets a second. A change is waited for, since its lease soon runs out if its holder is dead.
  for (let left = unfinished; left.some(({ id }) => ids.has(id)); left = await repairInterrupted(store, ids))
    await pause(1000);
  await refreshSummary(store);
}
