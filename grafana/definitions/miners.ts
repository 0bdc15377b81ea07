import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { ether, hexOf } from '../fragments.js';
import { named, nameOf, withNames } from '../names.js';
import { MONTHS, NO_BLOCKS, overMonths, stat, table, type Empty } from '../panels.js';
import { sql } from '../query.js';
import { IN_MONTHS } from '../range.js';
import { byMonth } from '../time.js';

const noHexColumns: Empty = {
  needs: ['blocks'],
  otherwise: 'No block in this range has its hashes and Bloom filter',
};

const MINERS = sql`monthly_miners WHERE ${IN_MONTHS}`;

const WITH_TOP_TEN = withNames(
  'miner, mined, bytes',
  sql`SELECT miner, sum(blocks) AS mined, sum(total_size) AS bytes FROM ${MINERS} GROUP BY miner ORDER BY bytes DESC, miner LIMIT 10`,
  'miner',
);

/** Each month's rows, with the ten largest miners apart and the rest as one. */
const SHARES = sql`
  (
      ${WITH_TOP_TEN}
      SELECT
          month, if(leader = '', 'Others', trimLeft(${nameOf('leader')} || ' ' || left(leader, 10))) AS who,
          100 * size / nullIf(sum(size) OVER (PARTITION BY month), 0) AS share
      FROM
      (
          SELECT
              greatest(month, toDate('2015-07-01')) AS month, sum(total_size) AS size,
              if(miner GLOBAL IN (SELECT miner FROM shown), miner, '') AS leader
          FROM ${MINERS}
          GROUP BY month, leader
      )
  )
`;

const EARNERS = sql`
  SELECT miner, sum(tip) AS tips, sum(reward) AS rewards, toUInt256(tips + rewards) AS total
  FROM
  (
      SELECT assumeNotNull(f.miner) AS miner, assumeNotNull(tips_wei) AS tip, toUInt256(0) AS reward FROM base_block_fees AS f
      WHERE f.miner IS NOT NULL AND ${IN_MONTHS}
      UNION ALL
      SELECT miner, 0, wei FROM base_rewards WHERE ${IN_MONTHS}
  )
  GROUP BY miner
  HAVING total != 0
  ORDER BY total DESC, miner
  LIMIT 10
`;

export const miners: DashboardSpec = {
  name: 'miners',
  title: 'Miners',
  description: 'Who mined and earned the most, and how much of a block is overhead.',
  panels: [
    stat({
      id: 2,
      counts: MONTHS,
      title: "Overhead in blocks' hashes and Bloom filters",
      description:
        'What dropping logs_bloom, sha3_uncles, transactions_root, state_root and receipts_root would save, at four bits a hex digit, over the blocks that have them.',
      query: sql`SELECT nullIf(sum(overhead_bytes), 0) AS "Overhead" FROM ${MINERS}`,
      shown: 'bytes',
      width: 12,
      empty: noHexColumns,
    }),
    stat({
      id: 3,
      counts: MONTHS,
      title: 'Overhead as a share of block size',
      description: 'The overhead, divided by the summed size of the same blocks.',
      query: sql`SELECT sum(overhead_bytes) / nullIf(sum(overhead_block_size), 0) AS "Share" FROM ${MINERS}`,
      shown: 'share',
      width: 12,
      empty: noHexColumns,
    }),
    table({
      id: 4,
      counts: MONTHS,
      title: 'Top ten miners by bytes mined',
      description: 'The summed size of the blocks that name each miner.',
      query: sql`
        ${WITH_TOP_TEN}
        SELECT ${named('miner', 'Miner')}, mined AS "Blocks", bytes AS "Size" FROM shown ORDER BY bytes DESC, miner
      `,
      columns: { Miner: 'address', Blocks: 'whole', Size: 'bytes' },
      gauge: 'Size',
      size: [24, 12],
      empty: NO_BLOCKS,
    }),
    table({
      id: 6,
      counts: MONTHS,
      title: 'Top ten miners by earnings',
      description:
        "Tips are the fees of a miner's blocks, less what was burnt, and need receipts. Rewards are for blocks and uncles, and need traces. What a builder pays a proposer is an ordinary transfer, and is not here.",
      query: sql`
        ${withNames('miner, tips, rewards, total', EARNERS, hexOf('miner'))}
        SELECT
            ${named(hexOf('miner'), 'Miner')}, ${ether('tips')} AS "Tips",
            if((SELECT has_traces FROM base_has_traces), ${ether('rewards')}, NULL) AS "Rewards", ${ether('total')} AS "Earned"
        FROM shown
        ORDER BY total DESC, miner
      `,
      columns: { Miner: 'address', Tips: 'ether', Rewards: 'ether', Earned: 'ether' },
      gauge: 'Earned',
      size: [24, 12],
      empty: { needs: ['blocks', 'receipts'], otherwise: 'No block in this range has receipts or a reward' },
    }),
    overMonths({
      id: 5,
      counts: MONTHS,
      title: "The top ten miners' share of each month",
      description: "Each one's part of the month's summed block size.",
      query: byMonth('who', 'sum(share)', SHARES),
      axis: '% of bytes',
      isShare: true,
      size: [24, 10],
      empty: { needs: ['blocks'], otherwise: 'No block in this range has a size' },
    }),
    coverage(7),
  ],
};
