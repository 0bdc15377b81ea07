import type { DashboardSpec } from '../dashboard.js';
import { overTime, stat, table } from '../panels.js';

const empty = 'No transactions to known contracts';

export const gas: DashboardSpec = {
  name: 'gas',
  title: 'Gas',
  description: 'What gas cost, and how much contracts needed.',
  panels: [
    stat({
      title: 'What was the average gas price?',
      description: 'The plain mean of gas_price over the range, not weighted by gas.',
      query: 'average_gas_price',
      unit: 'gwei',
      width: 10,
    }),
    stat({
      title: 'What gas limit did a contract transaction have on average?',
      description: "The mean of the senders' limits over all transactions to contracts.",
      query: 'average_contract_gas',
      unit: 'gas',
      width: 10,
      empty,
    }),
    overTime({
      title: 'What was the average gas price each month?',
      description: 'The plain mean of gas_price over the transactions that have one.',
      query: 'gas_price',
      unit: 'gwei',
      style: 'lines',
      size: [12, 9],
    }),
    overTime({
      title: 'How much gas did contract transactions allow, and use?',
      description:
        "Monthly means. The limit is the sender's; gas used is known only where the data has receipts.",
      query: 'contract_gas',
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
      query: 'gas_against_average',
      units: { 'Gas limit': 'gas', 'Gas used': 'gas', 'Against the average': 'ratio' },
      gauge: 'Against the average',
      size: [24, 11],
    }),
  ],
};
