import type { DashboardSpec } from '../dashboard.js';
import { IN_RANGE, MONTH_AS_TIME } from '../fragments.js';
import { bars, overTime, stat, table } from '../panels.js';
import { sql } from '../query.js';

export const overview: DashboardSpec = {
  name: 'overview',
  title: 'Overview',
  description: 'Totals, and how activity changed month by month.',
  panels: [
    stat({
      title: 'How many transactions?',
      description:
        'All of them, with creations, failures and zero values, in every month that the range touches.',
      query: sql`SELECT sum(transactions) AS "Transactions" FROM monthly_transactions WHERE ${IN_RANGE}`,
      unit: 'whole',
      width: 5,
    }),
    stat({
      title: 'How much Ether moved?',
      description: 'The exact sum of values, converted for display. A failed transaction moves nothing.',
      query: sql`
        SELECT toFloat64(sum(total_wei)) / 1e18 AS "Ether" FROM monthly_transactions WHERE ${IN_RANGE}
      `,
      unit: 'ether',
      width: 5,
    }),
    stat({
      title: 'How many blocks?',
      description: 'Blocks that have been loaded, each number once.',
      query: sql`SELECT sum(blocks) AS "Blocks" FROM monthly_miners WHERE ${IN_RANGE}`,
      unit: 'whole',
      width: 5,
    }),
    stat({
      title: 'How many went to contracts?',
      description: 'Transactions whose recipient is in the contracts dataset.',
      query: sql`SELECT sum(transactions) AS "Transactions" FROM summary_contract_kinds WHERE ${IN_RANGE}`,
      unit: 'whole',
      width: 5,
    }),
    overTime({
      title: 'How many transactions each month?',
      description: 'The count by UTC month of the block time.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, transactions AS "Transactions" FROM monthly_transactions WHERE ${IN_RANGE} ORDER BY time
      `,
      unit: 'count',
      style: 'bars',
      size: [12, 9],
    }),
    overTime({
      title: 'What was the average value each month?',
      description: "The month's exact total divided by its count of transactions.",
      query: sql`
        SELECT ${MONTH_AS_TIME}, avg_wei / 1e18 AS "Average value" FROM monthly_transactions WHERE ${IN_RANGE} ORDER BY time
      `,
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
    }),
    bars({
      title: 'What happened in the latest minutes?',
      description:
        'Transactions a minute, for the last 60 minutes that have any among the newest 300 blocks in the range. It moves while weir follows a node.',
      query: sql`
        WITH (SELECT block_number FROM transactions WHERE $__timeFilter(block_timestamp) ORDER BY block_number DESC LIMIT 1) AS newest
        SELECT formatDateTime(minute, '%Y-%m-%d %H:%i') AS "Minute", n AS "Transactions"
        FROM
        (
            SELECT toStartOfMinute(block_timestamp) AS minute, count() AS n
            FROM transactions
            WHERE block_number BETWEEN ifNull(newest, 0) - 300 AND ifNull(newest, 0) AND $__timeFilter(block_timestamp)
            GROUP BY minute
            ORDER BY minute DESC
            LIMIT 60
        )
        ORDER BY minute
      `,
      by: 'Minute',
      unit: 'count',
      size: [14, 9],
    }),
    table({
      title: 'What are the totals, to the wei?',
      description: 'The view monthly_transactions. Wei is shown as text, so no digit is rounded.',
      query: sql`
        SELECT formatDateTime(month, '%Y-%m') AS "Month", transactions AS "Transactions", toString(total_wei) AS "Wei"
        FROM monthly_transactions
        WHERE ${IN_RANGE}
        ORDER BY month DESC
      `,
      units: { Transactions: 'whole' },
      size: [10, 9],
    }),
  ],
};
