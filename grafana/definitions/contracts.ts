import { CONTRACT_SUMS, KIND_MONTHS, topContracts } from '../calls.js';
import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { bytesOf, ether, hexOf } from '../fragments.js';
import { named, nameOf, withNames } from '../names.js';
import { bars, MONTHS, NO_CALLS, overMonths, stat, table, type Empty } from '../panels.js';
import { chosen, keepingChosen, sql } from '../query.js';
import { IN_MONTHS } from '../range.js';
import { byMonth, monthlyBars } from '../time.js';

const CHOSEN = sql`
  (
      SELECT month, sum(transactions) AS calls, sum(wei) AS received FROM base_contract_sums
      WHERE level = 'month' AND address = ${bytesOf(chosen('contract'))} AND ${IN_MONTHS}
      GROUP BY month
      HAVING calls != 0
  )
`;

/** How many contracts of each kind were called. One whose flags changed has rows of its former kind too, which cancel. */
const CALLED = sql`
  SELECT kind, count() AS contracts
  FROM (SELECT kind FROM ${CONTRACT_SUMS} GROUP BY address, kind HAVING sum(transactions) != 0)
  GROUP BY kind
`;

const PAID_INTERNALLY = sql`
  SELECT address, sum(transfers) AS n, sum(wei) AS total FROM base_contract_internal
  WHERE ${IN_MONTHS}
  GROUP BY address
  HAVING n != 0
  ORDER BY total DESC, address
  LIMIT 10
`;

const notCalled: Empty = {
  needs: NO_CALLS.needs,
  unless: [
    {
      query: `SELECT 1 FROM base_contracts WHERE address = ${bytesOf(chosen('contract'))} HAVING count() = 0`,
      says: 'No loaded contract is chosen',
    },
  ],
  otherwise: 'The chosen contract was not called in these months',
};

export const contracts: DashboardSpec = {
  name: 'contracts',
  title: 'Contracts',
  description: 'Which contracts received the most, and what kinds are used.',
  variables: [
    {
      name: 'contract',
      label: 'Contract',
      query: keepingChosen(
        'contract',
        '0x[0-9a-fA-F]{40}',
        sql`
        ${withNames('address, total', topContracts(100), hexOf('address'))}
        SELECT ${hexOf('address')} AS choice, trimLeft(${nameOf('choice')} || ' ' || choice) AS text
        FROM shown
        ORDER BY total DESC, address
      `,
      ),
    },
  ],
  panels: [
    stat({
      id: 2,
      counts: MONTHS,
      title: 'Transactions to contracts',
      description: 'Those whose recipient is in the contracts dataset.',
      query: sql`SELECT sumOrNull(transactions) AS "Transactions" FROM ${KIND_MONTHS}`,
      shown: 'whole',
      width: 12,
      empty: NO_CALLS,
    }),
    stat({
      id: 3,
      counts: MONTHS,
      title: 'Ether received by contracts',
      description: 'The exact sum of the successful transactions, converted for display.',
      query: sql`SELECT ${ether('sumOrNull(wei)')} AS "Ether" FROM ${KIND_MONTHS}`,
      shown: 'totalEther',
      width: 12,
      empty: NO_CALLS,
    }),
    table({
      id: 4,
      counts: MONTHS,
      title: 'Top ten contracts by Ether received',
      description:
        'The value of successful transactions sent straight to each contract. What internal calls paid it is ranked below.',
      query: sql`
        ${withNames('address, kind, n, total', topContracts(10, { more: 'kind' }), hexOf('address'))}
        SELECT ${named(hexOf('address'), 'Contract')}, toString(kind) AS "Kind", n AS "Transactions", ${ether('total')} AS "Ether"
        FROM shown
        ORDER BY total DESC, address
      `,
      columns: { Contract: 'address', Transactions: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty: NO_CALLS,
    }),
    bars({
      id: 5,
      counts: MONTHS,
      title: 'Ether received by the chosen contract',
      description: 'By month, for the contract chosen above.',
      query: monthlyBars(ether('sum(received)'), 'Received', CHOSEN),
      axis: 'ETH',
      size: [12, 8],
      empty: notCalled,
    }),
    bars({
      id: 6,
      counts: MONTHS,
      title: 'Transactions to the chosen contract',
      description: 'By month, for the contract chosen above, with failures and zero values.',
      query: monthlyBars('sum(calls)', 'Transactions', CHOSEN),
      axis: 'transactions',
      size: [12, 8],
      empty: notCalled,
    }),
    table({
      id: 7,
      counts: MONTHS,
      title: 'Kinds of contract',
      description:
        'Contracts that received a transaction in the range, by their is_erc20 and is_erc721 flags. One with both is erc721.',
      query: sql`
        SELECT toString(kind) AS "Kind", any(contracts) AS "Contracts", sum(transactions) AS "Transactions", ${ether('sum(wei)')} AS "Ether"
        FROM ${KIND_MONTHS} AS m INNER JOIN (${CALLED}) AS c USING (kind)
        GROUP BY kind
        ORDER BY kind
      `,
      columns: { Contracts: 'whole', Transactions: 'whole', Ether: 'ether' },
      size: [12, 8],
      empty: NO_CALLS,
    }),
    overMonths({
      id: 8,
      counts: MONTHS,
      title: 'Transactions to each kind of contract',
      description: 'By month.',
      query: byMonth('toString(kind)', 'sum(transactions)', KIND_MONTHS),
      axis: 'transactions',
      size: [12, 8],
      empty: NO_CALLS,
    }),
    table({
      id: 9,
      counts: MONTHS,
      title: 'Top ten contracts by Ether from internal calls',
      description:
        'What other contracts paid each, by a call, a creation or a selfdestruct that took effect.',
      query: sql`
        ${withNames('address, n, total', PAID_INTERNALLY, hexOf('address'))}
        SELECT ${named(hexOf('address'), 'Contract')}, n AS "Transfers", ${ether('total')} AS "Ether"
        FROM shown
        ORDER BY total DESC, address
      `,
      columns: { Contract: 'address', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty: {
        needs: ['contracts', 'traces'],
        otherwise: 'No internal call paid a known contract in this range',
      },
    }),
    coverage(10),
  ],
};
