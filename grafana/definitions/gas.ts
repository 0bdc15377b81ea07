import { CALL_GRAIN, CALL_MONTHS, CALL_SUMS, KIND_MONTHS, topContracts } from '../calls.js';
import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { BLOCKS, ether, hexOf, meanOf, RANGE_SUMS, TRANSACTION_SUMS } from '../fragments.js';
import { named, withNames } from '../names.js';
import { bars, MONTHS, NO_CALLS, stat, table, type Empty } from '../panels.js';
import { sql } from '../query.js';
import { IN_RANGE } from '../range.js';
import { ABOUT_STEPS, byStep, IN_SPAN, PUBLIC_GRAIN, TRANSACTION_GRAIN, withGrain } from '../time.js';

const noPrices: Empty = {
  needs: ['transactions'],
  otherwise: 'No transaction in this range has a gas price',
};
const noFees: Empty = {
  needs: ['transactions', 'receipts'],
  otherwise: 'No transaction in this range has a receipt',
};
const noBaseFee: Empty = {
  needs: ['blocks'],
  unless: [
    {
      query:
        'SELECT 1 FROM (SELECT 1 FROM blocks WHERE base_fee_per_gas IS NOT NULL LIMIT 1) HAVING count() = 0',
      says: 'None has a base fee (they began in 2021)',
      hides: true,
    },
  ],
  otherwise: 'No block in this range has a base fee',
};

const WITH_BASE_FEE = sql`${BLOCKS} WHERE base_fee_per_gas IS NOT NULL`;
const MEAN_BASE_FEE = sql`toFloat64(sum(base_fee_per_gas)) / nullIf(count(), 0) / 1e9`;

const noBlobs: Empty = {
  needs: noFees.needs,
  unless: [
    {
      query: 'SELECT 1 FROM (SELECT 1 FROM base_blob_fees LIMIT 1) HAVING count() = 0',
      says: 'No receipt has a blob fee (they began in 2024)',
      hides: true,
    },
  ],
  otherwise: 'No receipt in this range has a blob fee',
};

const BY_GAS_USED = topContracts(10, { measure: 'gas_used_sum', counted: 'gas_used_count' });

const GAS_OF_LEADERS = topContracts(10, {
  more: `${meanOf('gas_limit')} AS allowed, ${meanOf('gas_used')} AS used`,
});

export const gas: DashboardSpec = {
  name: 'gas',
  title: 'Gas',
  description: 'What gas cost, what was paid in fees, and which contracts used the most.',
  panels: [
    stat({
      id: 2,
      title: 'Average gas price',
      description: 'The plain mean of gas_price over the range, not weighted by gas.',
      query: sql`SELECT ${meanOf('gas_price')} / 1e9 AS "Gas price" FROM ${RANGE_SUMS}`,
      shown: 'gwei',
      width: 6,
      empty: noPrices,
    }),
    stat({
      id: 7,
      title: 'Fees paid',
      description:
        'Gas used times the effective price, summed exactly over the transactions that have a receipt. Blob fees have a chart of their own, and L1 fees are left out.',
      query: sql`SELECT ${ether('sum(fees_wei)')} AS "Fees" FROM ${RANGE_SUMS} HAVING sum(receipts) > 0`,
      shown: 'totalEther',
      width: 6,
      empty: noFees,
    }),
    stat({
      id: 8,
      title: 'Average base fee',
      description: 'The plain mean of base_fee_per_gas over the blocks that have one.',
      query: sql`SELECT ${MEAN_BASE_FEE} AS "Base fee" FROM ${WITH_BASE_FEE}`,
      shown: 'gwei',
      width: 6,
      empty: noBaseFee,
    }),
    stat({
      id: 3,
      counts: CALL_MONTHS,
      title: 'Average gas limit of a contract call',
      description: "The mean of the senders' limits over all transactions to contracts.",
      query: sql`
        ${CALL_GRAIN}
        SELECT ${meanOf('gas_limit')} AS "Gas limit" FROM ${CALL_SUMS}
      `,
      shown: 'gas',
      width: 6,
      empty: NO_CALLS,
    }),
    bars({
      id: 4,
      title: 'Average gas price over time',
      description: `The plain mean of gas_price over the transactions that have one. ${ABOUT_STEPS}`,
      query: byStep({
        grain: PUBLIC_GRAIN,
        shown: 'mean / 1e9 AS "Gas price"',
        sums: `${meanOf('gas_price')} AS mean`,
        rows: `${TRANSACTION_SUMS} WHERE gas_price_count != 0 OR gas_price_sum != 0`,
      }),
      axis: 'gwei',
      size: [12, 9],
      empty: noPrices,
    }),
    bars({
      id: 9,
      title: 'Fees paid over time',
      description: `Over the transactions that have a receipt, failed ones too. ${ABOUT_STEPS}`,
      query: byStep({
        grain: PUBLIC_GRAIN,
        shown: `if(n = 0, NULL, ${ether('total')}) AS "Fees"`,
        sums: 'sum(fees_wei) AS total, sum(receipts) AS n',
        rows: `${TRANSACTION_SUMS} WHERE receipts != 0 OR fees_wei != 0`,
      }),
      axis: 'ETH',
      size: [12, 9],
      empty: noFees,
    }),
    bars({
      id: 5,
      counts: CALL_MONTHS,
      title: 'Average gas of a contract call: limit and used',
      description: `The limit is the sender's. Gas used is known only from receipts. ${ABOUT_STEPS} Above 3 million transactions it is a month.`,
      query: byStep({
        grain: CALL_GRAIN,
        shown: 'allowed AS "Gas limit", used AS "Gas used"',
        sums: `${meanOf('gas_limit')} AS allowed, ${meanOf('gas_used')} AS used`,
        rows: CALL_SUMS,
      }),
      axis: 'gas',
      legend: true,
      size: [12, 9],
      empty: NO_CALLS,
    }),
    bars({
      id: 10,
      title: 'Average base fee over time',
      description: `The price that every transaction in a block must pay, and that is burnt. ${ABOUT_STEPS}`,
      query: byStep({
        grain: withGrain(WITH_BASE_FEE),
        shown: 'mean AS "Base fee"',
        sums: `${MEAN_BASE_FEE} AS mean`,
        rows: `${WITH_BASE_FEE} AND ${IN_SPAN}`,
      }),
      axis: 'gwei',
      size: [12, 9],
      empty: noBaseFee,
    }),
    bars({
      id: 12,
      title: 'Fees burnt and tipped over time',
      description: `Gas used times the base fee is burnt, and the miner gets the rest. Before August 2021 the miner got all. A fee whose block is not loaded is in neither. ${ABOUT_STEPS}`,
      query: byStep({
        grain: TRANSACTION_GRAIN,
        shown: `${ether('burnt')} AS "Burnt", ${ether('tips')} AS "Tips"`,
        sums: 'sum(burnt_wei) AS burnt, sum(tips_wei) AS tips',
        rows: `base_block_fees WHERE miner IS NOT NULL AND ${IN_SPAN} AND ${IN_RANGE}`,
      }),
      axis: 'ETH',
      legend: true,
      size: [12, 9],
      empty: {
        needs: ['transactions', 'receipts', 'blocks'],
        otherwise: 'No transaction in this range has both its receipt and its block',
      },
    }),
    bars({
      id: 13,
      title: 'Blob fees over time',
      description: `Blob gas used times its price, all of which is burnt. ${ABOUT_STEPS}`,
      query: byStep({
        grain: withGrain(`base_blob_fees WHERE ${IN_RANGE}`),
        shown: `${ether('total')} AS "Blob fees"`,
        sums: 'sum(blob_fees_wei) AS total',
        rows: `base_blob_fees WHERE ${IN_SPAN} AND ${IN_RANGE}`,
        having: 'total != 0',
      }),
      axis: 'ETH',
      size: [12, 9],
      empty: noBlobs,
    }),
    table({
      id: 11,
      counts: MONTHS,
      title: 'Top ten contracts by gas used',
      description:
        'From the receipts of the transactions sent straight to each. That includes the gas of the calls that it makes.',
      query: sql`
        ${withNames('address, n, total', BY_GAS_USED, hexOf('address'))}
        SELECT
            ${named(hexOf('address'), 'Contract')}, n AS "Transactions", toFloat64(total) / n AS "Average",
            toFloat64(total) AS "Gas used"
        FROM shown
        ORDER BY total DESC, address
      `,
      columns: { Contract: 'address', Transactions: 'whole', Average: 'gas', 'Gas used': 'gas' },
      gauge: 'Gas used',
      size: [24, 12],
      empty: {
        needs: ['transactions', 'contracts', 'receipts'],
        otherwise: 'No receipt in this range is for a known contract',
      },
    }),
    table({
      id: 6,
      counts: MONTHS,
      title: 'Average gas of the ten contracts that received the most Ether',
      description: "The ratio is a contract's mean gas limit over the mean of all contract transactions.",
      query: sql`
        ${withNames('address, total, allowed, used', GAS_OF_LEADERS, hexOf('address'))}
        SELECT
            ${named(hexOf('address'), 'Contract')}, allowed AS "Gas limit", used AS "Gas used",
            allowed / nullIf((SELECT ${meanOf('gas_limit')} FROM ${KIND_MONTHS}), 0) AS "Limit against the average"
        FROM shown
        ORDER BY total DESC, address
      `,
      columns: {
        Contract: 'address',
        'Gas limit': 'gas',
        'Gas used': 'gas',
        'Limit against the average': 'ratio',
      },
      gauge: 'Limit against the average',
      size: [24, 12],
      empty: NO_CALLS,
    }),
    coverage(14),
  ],
};
