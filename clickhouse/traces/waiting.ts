import { addTo, type Counts } from '../../support/counts.js';
import type { Store } from '../store.js';
import { traceScript, traceSql } from './fragments.js';

/** By what they wait for, the traces that have come and are not stored. */
export type WaitingTraces = Record<'time' | 'block' | 'hash' | 'calls', number>;

/** With `sinceMs`, in Unix milliseconds, only the trees of which a part has come since then are looked at. */
export async function countWaitingTraces({ shards }: Store, sinceMs = 0): Promise<WaitingTraces> {
  const calls = traceSql(
    `(SELECT *, {{logged_tree}} AS tree, false AS is_whole FROM log_calls WHERE (block_number, transaction_hash) IN
         (SELECT block_number, transaction_hash FROM log_calls WHERE batch >= bitShiftLeft({since:UInt64}, 21) AND status IS NULL))`,
  );
  const query = traceScript('count_waiting', { verdicts: traceScript('verdicts', { calls }) });
  const counts: Counts = { time: 0, block: 0, hash: 0, calls: 0 };
  for (const server of shards) {
    const rows = await server.rows<{ lacks: string; rows: string }>(query, {
      params: { since: Math.floor(sinceMs) },
    });
    for (const { lacks, rows: count } of rows) if (lacks) addTo(counts, lacks, Number(count));
  }
  return counts as WaitingTraces;
}
