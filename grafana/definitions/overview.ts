import { CALL_GRAIN, CALL_MONTHS, CALL_SUMS } from '../calls.js';
import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_DOLLARS, DOLLARS, priced, UNPRICED, withPrices } from '../dollars.js';
import { BLOCKS, ether, RANGE_SUMS, TRANSACTION_SUMS } from '../fragments.js';
import { bars, MONTHS, NO_BLOCKS, NO_CALLS, stat, table, type Empty } from '../panels.js';
import { sql } from '../query.js';
import { IN_MONTHS, IN_RANGE } from '../range.js';
import { ABOUT_STEPS, byStep, PUBLIC_GRAIN } from '../time.js';

const empty: Empty = { needs: ['transactions'], otherwise: 'There are no transactions in this range' };

const noDollars = withPrices('No transaction in this range is on a day with a price');

export const overview: DashboardSpec = {
  name: 'overview',
  title: 'Overview',
  description: 'Totals, and how activity changed over time.',
  panels: [
    stat({
      id: 2,
      title: 'Transactions',
      description: 'All of them, with creations, failures and zero values.',
      query: sql`SELECT nullIf(sum(transactions), 0) AS "Transactions" FROM ${RANGE_SUMS}`,
      shown: 'whole',
      width: 6,
      empty,
    }),
    stat({
      id: 3,
      title: 'Ether moved',
      description: 'The exact sum of values, converted for display. A failed transaction moves nothing.',
      query: sql`SELECT ${ether('sum(wei)')} AS "Ether" FROM ${RANGE_SUMS} HAVING sum(transactions) > 0`,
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
      counts: CALL_MONTHS,
      title: 'Transactions to contracts',
      description: 'Those whose recipient is in the contracts dataset.',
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
        grain: PUBLIC_GRAIN,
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
        grain: PUBLIC_GRAIN,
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
      description: 'The hour up to the newest transaction in the range. It moves while weir follows a node.',
      query: byStep({
        grain: sql`
          WITH
              toUInt32(60) AS step,
              assumeNotNull((SELECT time FROM base_transactions WHERE ${IN_RANGE} ORDER BY block_number DESC LIMIT 1)) AS newest,
              toDateTime(greatest(intDiv(toUInt32(newest), 60) - 59, 0) * 60, 'UTC') AS first
        `,
        shown: 'n AS "Transactions"',
        sums: 'sum(counted) AS n',
        // The row that counts for nothing gives the chart its whole hour.
        rows: sql`
          (
              SELECT time, 1 AS counted FROM base_transactions WHERE time BETWEEN first AND newest
              UNION ALL
              SELECT first, 0 WHERE toUInt32(newest) > 0
          )
          WHERE ${IN_RANGE}
        `,
      }),
      axis: 'transactions',
      size: [12, 9],
      empty,
    }),
    table({
      id: 9,
      counts: MONTHS,
      title: 'Monthly totals, to the wei',
      description: 'The view monthly_transactions. Wei is shown as text, so no digit is rounded.',
      query: sql`
        SELECT
            formatDateTime(month, '%Y-%m') AS "Month", transactions AS "Transactions", avg_wei / 1e18 AS "Average value",
            toString(total_wei) AS "Wei"
        FROM monthly_transactions
        WHERE ${IN_MONTHS}
        ORDER BY month DESC
      `,
      columns: { Transactions: 'whole', 'Average value': 'ether', Wei: 'exact' },
      size: [12, 9],
      empty,
    }),
    table({
      id: 10,
      title: 'Ether moved, in dollars',
      description: ABOUT_DOLLARS,
      query: sql`
        SELECT ${DOLLARS} AS "Dollars", ${UNPRICED} AS "Ether with no price" FROM ${priced(RANGE_SUMS)} HAVING sum(transactions) > 0
      `,
      columns: { Dollars: 'dollars', 'Ether with no price': 'ether' },
      size: [24, 4],
      empty: noDollars,
    }),
    bars({
      id: 11,
      title: 'Dollars moved over time',
      description: `${ABOUT_DOLLARS} ${ABOUT_STEPS}`,
      query: byStep({
        grain: PUBLIC_GRAIN,
        shown: 'dollars AS "Dollars"',
        sums: `${DOLLARS} AS dollars`,
        rows: priced(TRANSACTION_SUMS),
      }),
      axis: 'USD',
      size: [24, 9],
      empty: noDollars,
    }),
  ],
};
