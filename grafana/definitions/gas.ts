import type { DashboardSpec } from '../dashboard.js';
import { IN_RANGE, MONTH_AS_TIME } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { sql } from '../query.js';

const empty = 'No transactions to known contracts';

export const gas: DashboardSpec = {
  name: 'gas',
  title: 'Gas',
  description: 'What gas cost, and how much contracts needed.',
  panels: [
    stat({
      title: 'What was the average gas price?',
      description: 'The plain mean of gas_price over the range, not weighted by gas.',
      query: sql`
        SELECT toFloat64(sum(gas_price_sum)) / nullIf(sum(gas_price_count), 0) / 1e9 AS "Gas price"
        FROM monthly_transactions
        WHERE ${IN_RANGE}
      `,
      unit: 'gwei',
      width: 10,
    }),
    stat({
      title: 'What gas limit did a contract transaction have on average?',
      description: "The mean of the senders' limits over all transactions to contracts.",
      query: sql`
        SELECT toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit"
        FROM summary_contract_kinds
        WHERE ${IN_RANGE}
      `,
      unit: 'gas',
      width: 10,
      empty,
    }),
    overTime({
      title: 'What was the average gas price each month?',
      description: 'The plain mean of gas_price over the transactions that have one.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, toFloat64(gas_price_sum) / nullIf(gas_price_count, 0) / 1e9 AS "Gas price"
        FROM monthly_transactions
        WHERE ${IN_RANGE}
        ORDER BY time
      `,
      unit: 'gwei',
      style: 'lines',
      size: [12, 9],
    }),
    overTime({
      title: 'How much gas did contract transactions allow, and use?',
      description:
        "Monthly means. The limit is the sender's; gas used is known only where the data has receipts.",
      query: sql`
        SELECT
            ${MONTH_AS_TIME},
            toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit",
            toFloat64(sum(gas_used_sum)) / nullIf(sum(gas_used_count), 0) AS "Gas used"
        FROM summary_contract_kinds
        WHERE ${IN_RANGE}
        GROUP BY time
        ORDER BY time
      `,
      unit: 'gas',
      style: 'lines',
      legend: true,
      size: [12, 9],
      empty,
    }),
    table({
      title: 'Do the top ten contracts need more gas than the average?',
      description:
        "The ten by Ether received. The ratio is a contract's mean gas limit over the mean of all contract transactions in the range.",
      query: sql`
        WITH (SELECT toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) FROM summary_contract_kinds WHERE ${IN_RANGE}) AS average
        SELECT
            '0x' || lower(hex(address_bytes)) AS "Contract",
            toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit",
            toFloat64(sum(gas_used_sum)) / nullIf(sum(gas_used_count), 0) AS "Gas used",
            "Gas limit" / nullIf(average, 0) AS "Against the average"
        FROM summary_top_contracts
        WHERE ${IN_RANGE}
        GROUP BY address_bytes
        ORDER BY sum(received_wei) DESC, address_bytes
        LIMIT 10
      `,
      units: { 'Gas limit': 'gas', 'Gas used': 'gas', 'Against the average': 'ratio' },
      gauge: 'Against the average',
      size: [24, 11],
    }),
  ],
};
