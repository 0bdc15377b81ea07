// Aggregates that tests define, and their comparison with the same query over the rows.
import { defineView } from '#weir/clickhouse/own/define.js';
import type { Space } from './stack.js';

/** One for each dataset that can have any. Each query orders its rows fully. */
export const OWN_AGGREGATES = {
  own_senders: `SELECT from_address, toDate(block_timestamp) AS day, count() AS sent,
      sumIf(value, ifNull(receipt_status, 1) = 1) AS wei, sum(receipt_gas_used) AS gas_used
    FROM transactions WHERE to_address IS NOT NULL GROUP BY from_address, day ORDER BY from_address, day`,
  own_miners: 'SELECT miner, count() AS mined, sum(size) AS bytes FROM blocks GROUP BY miner ORDER BY miner',
  own_tokens: `SELECT token_address, standard, count() AS transfers, sum(toUInt128(value)) AS amount
    FROM token_transfers WHERE value < 1e30 GROUP BY ALL ORDER BY ALL`,
};

export async function defineOwn({ store }: Space): Promise<void> {
  for (const [name, query] of Object.entries(OWN_AGGREGATES)) await defineView(store, name, query, true);
}

/** For each view that is not equal to its query, the first row that differs. */
export async function ownDifferences(
  space: Space,
  queries: Record<string, string> = OWN_AGGREGATES,
): Promise<string[]> {
  const problems: string[] = [];
  for (const [name, query] of Object.entries(queries)) {
    const [got, wanted] = (await Promise.all([`SELECT * FROM ${name}`, query].map(space.query))).map((rows) =>
      rows.map((row) => JSON.stringify(row)),
    ) as [string[], string[]];
    const at = [...got, ''].findIndex((row, index) => row !== (wanted[index] ?? ''));
    if (at >= 0) problems.push(`${name}: has ${got[at]} for ${wanted[at]}`);
  }
  return problems;
}
