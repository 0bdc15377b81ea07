// What the pages of an address and of a scam would be slow to read from the rows is kept ready. Its views show it
// only while no row has changed since it was made, and the pages otherwise read the rows: they are never out of date.
import type { Store } from '../store.js';

export interface WhenQuiet {
  /** Fewer rows than this are quick enough to read. */
  leastRows?: number;
  /** How long no rows must have come. What is made while they still arrive would never be used. */
  quietSeconds?: number;
  /** As for `rebuild`. */
  idleFactor?: number;
}

export interface QuietRows {
  /** That of the view `base_version`. */
  version: string;
  transactions: number;
  transfers: number;
}

/** The state of the rows, unless they are few or are still arriving. */
export async function quietRows(
  { head }: Store,
  { leastRows = 1_000_000, quietSeconds = 30 }: WhenQuiet,
): Promise<QuietRows | undefined> {
  const [state] = await head.rows<Record<keyof QuietRows | 'recent', string>>(
    `SELECT *, (SELECT count() FROM log_batches WHERE time > now64(3) - {quietSeconds:UInt32}) AS recent FROM base_version`,
    { params: { quietSeconds } },
  );
  const [transactions, transfers] = [Number(state!.transactions), Number(state!.transfers)];
  if (state!.recent !== '0' || Math.max(transactions, transfers) < leastRows) return undefined;
  return { version: state!.version, transactions, transfers };
}
