import { baseFeeOf } from './forks.js';
import type { ChainPlan, Month } from './plan.js';

const NO_UNCLES = '0x1dcc4de8dec75d7aab85b567b6ccd41ad312451b948a7413f0a142fd40d49347';
const MINERS = 300;

/** A month's blocks as rows of ethereum-etl's 19 columns. */
export function* blockRows(plan: ChainPlan, month: Month): Generator<string> {
  const random = plan.random(`blocks/${month.index}`);
  for (let block = 0; block < month.blocks; block++) {
    const number = month.firstBlock + block;
    const count = plan.transactionsBefore(month, block + 1) - plan.transactionsBefore(month, block);
    // Pools rise and fall: the ranking drifts as the months pass.
    const rank = Math.min(random.heavyTailed(MINERS), random.heavyTailed(MINERS * 4));
    const miner = rank < 8 ? (rank + Math.floor((month.index + random.below(8)) / 11)) % 8 : rank;
    const filled = Math.min(count * 4, 512);
    const bloom = random
      .hex(filled)
      .replace(/[9a-f]/g, '0')
      .padEnd(512, '0');
    const difficulty = (month.index + 1) ** 2 * 1_500_000_000_000 + random.below(1e9);
    const gasUsed = count * (21_000 + random.below(60_000));
    yield [
      number,
      plan.blockHash(number),
      plan.blockHash(number - 1),
      `0x${random.hex(16)}`,
      random.next() < 0.1 ? `0x${random.hex(64)}` : NO_UNCLES,
      `0x${bloom}`,
      `0x${random.hex(64)}`,
      `0x${random.hex(64)}`,
      `0x${random.hex(64)}`,
      plan.address('miner', miner),
      difficulty,
      BigInt(difficulty) * BigInt(number),
      540 + count * (120 + random.below(130)),
      `0x${Buffer.from('synthetic').toString('hex')}`,
      Math.max(8_000_000, gasUsed),
      gasUsed,
      plan.blockTime(month, block),
      count,
      baseFeeOf(plan, month, block) ?? '',
    ].join(',');
  }
}
