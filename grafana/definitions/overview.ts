import { CALL_GRAIN, CALL_SUMS } from '../calls.js';
import type { DashboardSpec } from '../dashboard.js';
import { BLOCKS, ether, TRANSACTION_SUMS } from '../fragments.js';
import { bars, NO_BLOCKS, NO_CALLS, stat, table, type Empty } from '../panels.js';
import { sql } from '../query.js';
import { ABOUT_STEPS, byStep, HOURS, IN_HOURS, IN_MONTHS, TRANSACTION_GRAIN } from '../time.js';

const empty: Empty = { needs: ['transactions'], otherwise: 'There are no transactions in this range' };

export const overview: DashboardSpec = {
  name: 'overview',
  title: 'Overview',
  description: 'Totals, and how activity changed over time.',
  panels: [
    stat({
      id: 2,
      title: 'Transactions',
      description:
        'All of them, with creations, failures and zero values, in every hour that the range touches.',
      query: sql`SELECT nullIf(sum(transactions), 0) AS "Transactions" FROM ${HOURS}`,
      shown: 'whole',
      width: 6,
      empty,
    }),
    stat({
      id: 3,
      title: 'Ether moved',
      description: 'The exact sum of values, converted for display. A failed transaction moves nothing.',
      query: sql`SELECT ${ether('sum(wei)')} AS "Ether" FROM base_hours WHERE ${IN_HOURS} HAVING sum(transactions) > 0`,
      shown: 'totalEther',
      width: 6,
      empty,
    }),
    stat({
      id: 4,
      title: 'Blocks',
      description: 'Blocks that have been loaded, each number once.',
      query: sql`SELECT nullIf(count(), 0) AS "Blocks" FROM ${BLOCKS}`,
      shown: 'whole',
      width: 6,
      empty: NO_BLOCKS,
    }),
    stat({
      id: 5,
      title: 'Transactions to contracts',
      description:
        'Those whose recipient is in the contracts dataset. A long or busy range counts every month that it touches.',
      query: sql`
        ${CALL_GRAIN}
        SELECT nullIf(sum(transactions), 0) AS "Transactions" FROM ${CALL_SUMS}
      `,
      shown: 'whole',
      width: 6,
      empty: NO_CALLS,
    }),
    bars({
      id: 6,
      title: 'Transactions over time',
      description: `Counted by the time of their block. ${ABOUT_STEPS}`,
      query: byStep({
        grain: TRANSACTION_GRAIN,
        shown: 'n AS "Transactions"',
        sums: 'sum(transactions) AS n',
        rows: TRANSACTION_SUMS,
      }),
      axis: 'transactions',
      size: [12, 9],
      empty,
    }),
    bars({
      id: 7,
      title: 'Average value of a transaction',
      description: `The exact total divided by the count of transactions. ${ABOUT_STEPS}`,
      query: byStep({
        grain: TRANSACTION_GRAIN,
        shown: `${ether('total')} / nullIf(n, 0) AS "Average value"`,
        sums: 'sum(wei) AS total, sum(transactions) AS n',
        rows: TRANSACTION_SUMS,
      }),
      axis: 'ETH',
      size: [12, 9],
      empty,
    }),
    bars({
      id: 8,
      title: 'Transactions in the latest minutes',
      description:
        'The last 60 minutes that have any, among the newest 300 blocks in the range. It moves while weir follows a node.',
      query: sql`
        WITH (SELECT block_number FROM base_transactions WHERE $__timeFilter(time) ORDER BY block_number DESC LIMIT 1) AS newest
        SELECT formatDateTime(minute, '%Y-%m-%d %H:%i') AS "Time", n AS "Transactions"
        FROM
        (
            SELECT toStartOfMinute(time) AS minute, count() AS n
            FROM base_transactions
            WHERE block_number BETWEEN ifNull(newest, 0) - 300 AND ifNull(newest, 0) AND $__timeFilter(time)
            GROUP BY minute
            ORDER BY minute DESC
            LIMIT 60
        )
        ORDER BY minute
      `,
      axis: 'transactions',
      size: [12, 9],
      empty,
    }),
    table({
      id: 9,
      title: 'Monthly totals, to the wei',
      description:
        'The view monthly_transactions, for every month that the range touches. Wei is shown as text, so no digit is rounded.',
      query: sql`
        SELECT formatDateTime(month, '%Y-%m') AS "Month", transactions AS "Transactions", toString(total_wei) AS "Wei"
        FROM monthly_transactions
        WHERE ${IN_MONTHS}
        ORDER BY month DESC
      `,
      columns: { Transactions: 'whole' },
      size: [12, 9],
      empty,
    }),
  ],
};
