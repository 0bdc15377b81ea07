import type { Store } from '../store.js';

/** Times are in Unix seconds. Each is 0 where there is none. */
export interface Freshness {
  storedAt: number;
  block: number;
  blockTime: number;
}

/** Each table is read from its end, in the order of its key. */
export async function readFreshness(store: Store): Promise<Freshness> {
  const newest = (table: string, number: string, time: string): string =>
    `(SELECT (${number}, toUInt32(${time})) AS newest FROM ${store.everywhere(table)} ORDER BY ${number} DESC LIMIT 1)`;
  const [row] = await store.head.rows<Freshness>(
    `SELECT
         (SELECT max(toFloat64(time)) FROM
             (SELECT time FROM log_batches WHERE stored + updated + removed > 0 ORDER BY time DESC LIMIT 1)) AS storedAt,
         max(newest).1 AS block,
         max(newest).2 AS blockTime
     FROM (${newest('raw_transactions', 'block_number', 'block_timestamp')} UNION ALL ${newest('raw_blocks', 'number', 'timestamp')})`,
  );
  return row!;
}
