import type { DashboardSpec } from '../dashboard.js';
import { bytesOf, ether, hexOf, named, nameOf } from '../fragments.js';
import { bars, NO_CALLS, overMonths, stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';
import { byMonth, FIRST_MONTH, IN_MONTHS, monthlyBars } from '../time.js';

const KINDS = sql`summary_contract_kinds WHERE ${IN_MONTHS}`;
const CHOSEN = sql`summary_contracts WHERE address_bytes = ${bytesOf(chosen('contract'))} AND ${IN_MONTHS}`;

/** Of summary_contract_kinds in the range: the rows that count each contract once, in its first month there. */
const FIRST_IN_RANGE = sql`
  previous IS NULL OR greatest(previous, toDate('2015-07-01')) < ${FIRST_MONTH}
`;

export const contracts: DashboardSpec = {
  name: 'contracts',
  title: 'Contracts',
  description: 'Which contracts received the most, and what kinds are used.',
  variables: [
    {
      name: 'contract',
      label: 'Contract',
      // Only the first 100 of summary_top_contracts are sure to be right.
      query: sql`
        SELECT ${hexOf('address_bytes')} AS choice, trimLeft(${nameOf('choice')} || ' ' || choice) AS text
        FROM summary_top_contracts
        WHERE ${IN_MONTHS}
        GROUP BY address_bytes
        ORDER BY sum(received_wei) DESC, address_bytes
        LIMIT 100
      `,
    },
  ],
  panels: [
    stat({
      id: 2,
      title: 'Transactions to contracts',
      description: 'Those whose recipient is in the contracts dataset.',
      query: sql`SELECT sumOrNull(transactions) AS "Transactions" FROM ${KINDS}`,
      shown: 'whole',
      width: 12,
      empty: NO_CALLS,
    }),
    stat({
      id: 3,
      title: 'Ether received by contracts',
      description: 'The exact sum of the successful transactions, converted for display.',
      query: sql`SELECT ${ether('sumOrNull(received_wei)')} AS "Ether" FROM ${KINDS}`,
      shown: 'totalEther',
      width: 12,
      empty: NO_CALLS,
    }),
    table({
      id: 4,
      title: 'Top ten contracts by Ether received',
      description:
        'The value of successful transactions sent straight to each contract. Internal calls are not in this data.',
      query: sql`
        SELECT
            ${named(hexOf('address_bytes'), 'Contract')}, kind AS "Kind", sum(transactions) AS "Transactions",
            ${ether('sum(received_wei)')} AS "Ether"
        FROM summary_top_contracts
        WHERE ${IN_MONTHS}
        GROUP BY address_bytes, kind
        ORDER BY sum(received_wei) DESC, address_bytes
        LIMIT 10
      `,
      columns: { Contract: 'address', Transactions: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty: NO_CALLS,
    }),
    bars({
      id: 5,
      title: 'Ether received by the chosen contract',
      description: 'By month, for the contract chosen above.',
      query: monthlyBars(ether('sum(received_wei)'), 'Received', CHOSEN),
      axis: 'ETH',
      size: [12, 8],
      empty: NO_CALLS,
    }),
    bars({
      id: 6,
      title: 'Transactions to the chosen contract',
      description: 'By month, for the contract chosen above, with failures and zero values.',
      query: monthlyBars('sum(transactions)', 'Transactions', CHOSEN),
      axis: 'transactions',
      size: [12, 8],
      empty: NO_CALLS,
    }),
    table({
      id: 7,
      title: 'Kinds of contract',
      description:
        'Contracts that received a transaction in the range, by their is_erc20 and is_erc721 flags. One with both is erc721.',
      query: sql`
        SELECT
            kind AS "Kind", sumIf(contracts, ${FIRST_IN_RANGE}) AS "Contracts",
            sum(transactions) AS "Transactions", ${ether('sum(received_wei)')} AS "Ether"
        FROM ${KINDS}
        GROUP BY kind
        ORDER BY kind
      `,
      columns: { Contracts: 'whole', Transactions: 'whole', Ether: 'ether' },
      size: [12, 8],
      empty: NO_CALLS,
    }),
    overMonths({
      id: 8,
      title: 'Transactions to each kind of contract',
      description: 'By month.',
      query: byMonth('toString(kind)', 'sum(transactions)', KINDS),
      axis: 'transactions',
      size: [12, 8],
      empty: NO_CALLS,
    }),
  ],
};
