import { table, type WeirPanel } from './panels.js';
import { sql } from './query.js';
import { TOUCHES_HOUR } from './range.js';

/** Rounded down, so that 100% means every one. */
const shareOf = (count: string): string => `floor(1000 * sum(least(${count}, n)) / sum(n)) / 1000`;

/** For a page whose sums are whole only with receipts or traces. */
export function coverage(id: number): WeirPanel {
  return table({
    id,
    title: 'How complete this range is',
    description:
      'Of all the loaded transactions in the hours that the range touches. Fees and failures are known only with a receipt, and internal transfers only with traces.',
    query: sql`
      SELECT toUInt64(sum(n)) AS "Transactions", ${shareOf('with_receipt')} AS "With a receipt", ${shareOf('with_traces')} AS "With traces"
      FROM
      (
          SELECT sum(transactions) AS n, sum(receipts) AS with_receipt, sum(traced) AS with_traces
          FROM
          (
              SELECT time, transactions, receipts, toInt64(0) AS traced FROM base_hours WHERE ${TOUCHES_HOUR}
              UNION ALL
              SELECT time, 0, 0, traced FROM base_trace_hours WHERE ${TOUCHES_HOUR}
          )
          GROUP BY time
      )
      HAVING sum(n) > 0
    `,
    columns: { Transactions: 'whole', 'With a receipt': 'share', 'With traces': 'share' },
    size: [24, 4],
    empty: { needs: ['transactions'], otherwise: 'There are no transactions in this range' },
  });
}
