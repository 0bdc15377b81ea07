import type { DashboardSpec } from '../dashboard.js';
import { IN_RANGE, MONTH_AS_TIME } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';

const empty = 'No transactions to known contracts';

/** Contracts by the Ether that they received in the range. Only the first 100 are sure to be right. */
const TOP_CONTRACTS = sql`
  SELECT address_bytes, sum(received_wei) AS wei
  FROM summary_top_contracts
  WHERE ${IN_RANGE}
  GROUP BY address_bytes
  ORDER BY wei DESC, address_bytes
`;

/** Of summary_contract_kinds in the range: the rows that count each contract once, in its first month there. */
const FIRST_IN_RANGE = sql`
  previous IS NULL OR greatest(previous, toDate('2015-07-01')) < toStartOfMonth(toTimeZone($__fromTime, 'UTC'))
`;

export const contracts: DashboardSpec = {
  name: 'contracts',
  title: 'Contracts',
  description: 'Which contracts received the most, and what kinds are used.',
  variables: [
    {
      name: 'contract',
      label: 'Contract',
      query: sql`SELECT '0x' || lower(hex(address_bytes)) AS address FROM (${TOP_CONTRACTS} LIMIT 100)`,
    },
  ],
  panels: [
    stat({
      title: 'How many transactions went to contracts?',
      description: 'Transactions whose recipient is in the contracts dataset.',
      query: sql`SELECT sum(transactions) AS "Transactions" FROM summary_contract_kinds WHERE ${IN_RANGE}`,
      unit: 'whole',
      width: 10,
    }),
    stat({
      title: 'How much Ether did contracts receive?',
      description: 'The exact sum of the successful ones, converted for display.',
      query: sql`
        SELECT toFloat64(sum(received_wei)) / 1e18 AS "Ether" FROM summary_contract_kinds WHERE ${IN_RANGE}
      `,
      unit: 'ether',
      width: 10,
    }),
    table({
      title: 'Which ten contracts received the most Ether?',
      description:
        'The value of successful transactions sent straight to each contract. Internal calls are not in this data.',
      query: sql`
        SELECT
            '0x' || lower(hex(address_bytes)) AS "Contract", kind AS "Kind", sum(transactions) AS "Transactions",
            toFloat64(sum(received_wei)) / 1e18 AS "Ether"
        FROM summary_top_contracts
        WHERE ${IN_RANGE}
        GROUP BY address_bytes, kind
        ORDER BY sum(received_wei) DESC, address_bytes
        LIMIT 10
      `,
      units: { Transactions: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
    overTime({
      title: 'How much did the chosen contract receive each month?',
      description: 'Ether received by the contract chosen above.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, toFloat64(received_wei) / 1e18 AS "Received"
        FROM summary_contracts
        WHERE address_bytes = toFixedString(unhex(substring(${chosen('contract')}, 3)), 20) AND ${IN_RANGE}
        ORDER BY time
      `,
      unit: 'ether',
      style: 'bars',
      size: [12, 8],
      empty,
    }),
    overTime({
      title: 'How often was the chosen contract called each month?',
      description: 'Transactions to the contract chosen above, with failures and zero values.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, transactions AS "Transactions"
        FROM summary_contracts
        WHERE address_bytes = toFixedString(unhex(substring(${chosen('contract')}, 3)), 20) AND ${IN_RANGE}
        ORDER BY time
      `,
      unit: 'count',
      style: 'bars',
      size: [12, 8],
      empty,
    }),
    table({
      title: 'Which kinds of contract are used?',
      description:
        'Contracts that received a transaction in the range, by their is_erc20 and is_erc721 flags. One with both is erc721.',
      query: sql`
        SELECT
            kind AS "Kind", sumIf(contracts, ${FIRST_IN_RANGE}) AS "Contracts",
            sum(transactions) AS "Transactions", toFloat64(sum(received_wei)) / 1e18 AS "Ether"
        FROM summary_contract_kinds
        WHERE ${IN_RANGE}
        GROUP BY kind
        ORDER BY kind
      `,
      units: { Contracts: 'whole', Transactions: 'whole', Ether: 'ether' },
      size: [10, 8],
      empty,
    }),
    overTime({
      title: 'How often was each kind called each month?',
      description: 'Transactions to contracts, by kind.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, toString(kind) AS series, sum(transactions) AS value
        FROM summary_contract_kinds
        WHERE ${IN_RANGE}
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'count',
      style: 'bars',
      size: [14, 8],
      empty,
    }),
  ],
};
