import type { DashboardSpec } from '../dashboard.js';
import { overTime, stat, table } from '../panels.js';

const empty = 'No blocks';

export const miners: DashboardSpec = {
  name: 'miners',
  title: 'Miners',
  description: 'Who mined the most, and how much of a block is overhead.',
  panels: [
    stat({
      title: 'How much space would dropping the five hex columns save?',
      description:
        'Four bits a hex digit of logs_bloom, sha3_uncles, transactions_root, state_root and receipts_root, over the blocks that have them.',
      query: 'overhead_bytes',
      unit: 'bytes',
      width: 10,
    }),
    stat({
      title: "What share of those blocks' size is that?",
      description: 'The space saved, divided by the summed size of the same blocks.',
      query: 'overhead_share',
      unit: 'share',
      width: 10,
      empty,
    }),
    table({
      title: 'Which ten miners mined the most bytes?',
      description: 'The summed size of the blocks that name each miner.',
      query: 'top_miners',
      units: { Blocks: 'whole', Size: 'bytes' },
      gauge: 'Size',
      size: [24, 11],
      empty,
    }),
    overTime({
      title: 'What share did each of them have each month?',
      description: "Each of the ten miners' part of the month's summed block size.",
      query: 'miner_shares',
      unit: 'share',
      style: 'bars',
      size: [24, 10],
      empty,
    }),
  ],
};
