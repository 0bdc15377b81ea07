import type { DashboardSpec } from '../dashboard.js';
import { bars, overTime, stat, table } from '../panels.js';

export const overview: DashboardSpec = {
  name: 'overview',
  title: 'Overview',
  description: 'Totals, and how activity changed month by month.',
  panels: [
    stat({
      title: 'How many transactions?',
      description:
        'All of them, with creations, failures and zero values, in every month that the range touches.',
      query: 'total_transactions',
      unit: 'whole',
      width: 5,
    }),
    stat({
      title: 'How much Ether moved?',
      description: 'The exact sum of values, converted for display. A failed transaction moves nothing.',
      query: 'total_ether',
      unit: 'ether',
      width: 5,
    }),
    stat({
      title: 'How many blocks?',
      description: 'Blocks that have been loaded, each number once.',
      query: 'total_blocks',
      unit: 'whole',
      width: 5,
    }),
    stat({
      title: 'How many went to contracts?',
      description: 'Transactions whose recipient is in the contracts dataset.',
      query: 'total_contract_transactions',
      unit: 'whole',
      width: 5,
    }),
    overTime({
      title: 'How many transactions each month?',
      description: 'The count by UTC month of the block time.',
      query: 'monthly_count',
      unit: 'count',
      style: 'bars',
      size: [12, 9],
    }),
    overTime({
      title: 'What was the average value each month?',
      description: "The month's exact total divided by its count of transactions.",
      query: 'monthly_average',
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
    }),
    bars({
      title: 'What happened in the latest minutes?',
      description:
        'Transactions a minute, for the last 60 minutes that have any among the newest 300 blocks in the range. It moves while weir follows a node.',
      query: 'recent_minutes',
      by: 'Minute',
      unit: 'count',
      size: [14, 9],
    }),
    table({
      title: 'What are the totals, to the wei?',
      description: 'The view monthly_transactions. Wei is shown as text, so no digit is rounded.',
      query: 'monthly_exact',
      units: { Transactions: 'whole' },
      size: [10, 9],
    }),
  ],
};
