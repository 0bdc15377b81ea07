import type { DashboardSpec } from '../dashboard.js';
import { IN_RANGE, MONTH_AS_TIME } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { sql } from '../query.js';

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
      query: sql`SELECT sum(overhead_bytes) AS "Saved" FROM monthly_miners WHERE ${IN_RANGE}`,
      unit: 'bytes',
      width: 10,
    }),
    stat({
      title: "What share of those blocks' size is that?",
      description: 'The space saved, divided by the summed size of the same blocks.',
      query: sql`
        SELECT sum(overhead_bytes) / nullIf(sum(overhead_block_size), 0) AS "Share" FROM monthly_miners WHERE ${IN_RANGE}
      `,
      unit: 'share',
      width: 10,
      empty,
    }),
    table({
      title: 'Which ten miners mined the most bytes?',
      description: 'The summed size of the blocks that name each miner.',
      query: sql`
        SELECT miner AS "Miner", sum(blocks) AS "Blocks", sum(total_size) AS "Size"
        FROM monthly_miners
        WHERE ${IN_RANGE}
        GROUP BY miner
        ORDER BY "Size" DESC, miner
        LIMIT 10
      `,
      units: { Blocks: 'whole', Size: 'bytes' },
      gauge: 'Size',
      size: [24, 11],
      empty,
    }),
    overTime({
      title: 'What share did each of them have each month?',
      description: "Each of the ten miners' part of the month's summed block size.",
      query: sql`
        SELECT time, series, size / nullIf(sum(size) OVER (PARTITION BY time), 0) AS value
        FROM
        (
            SELECT
                ${MONTH_AS_TIME},
                if(miner GLOBAL IN
                    (SELECT miner FROM monthly_miners WHERE ${IN_RANGE} GROUP BY miner ORDER BY sum(total_size) DESC, miner LIMIT 10),
                    left(miner, 10), 'others') AS series,
                sum(total_size) AS size
            FROM monthly_miners
            WHERE ${IN_RANGE}
            GROUP BY time, series
        )
        ORDER BY time, series
      `,
      unit: 'share',
      style: 'bars',
      size: [24, 10],
      empty,
    }),
  ],
};
