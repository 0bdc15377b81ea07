// What Ethereum's forks changed, for a chain that goes on to 2024. Times are Unix seconds.
import type { ChainPlan, Month } from './plan.js';

export const FORKS = {
  byzantium: 1_508_131_331,
  constantinople: 1_551_383_524,
  london: 1_628_166_822,
  merge: 1_663_224_179,
  shanghai: 1_681_338_455,
  cancun: 1_710_338_135,
};

export const WITHDRAWAL_COLUMNS = 'index,validator_index,address,amount,block_number,block_timestamp'.split(
  ',',
);
const WITHDRAWALS_A_BLOCK = 4;

/** In wei. Undefined before London. */
export function baseFeeOf(plan: ChainPlan, month: Month, block: number): number | undefined {
  if (plan.blockTime(month, block) < FORKS.london) return undefined;
  return Math.round(month.meanGwei * (0.6 + ((block * 7919) % 101) / 200) * 1e9);
}

/** A month's withdrawals, in gwei. */
export function* withdrawalRows(plan: ChainPlan, month: Month): Generator<string> {
  const random = plan.random(`withdrawals/${month.index}`);
  for (let block = 0; block < month.blocks; block++) {
    const [number, time] = [month.firstBlock + block, plan.blockTime(month, block)];
    for (let place = 0; time >= FORKS.shanghai && place < WITHDRAWALS_A_BLOCK; place++) {
      const gwei = 12_000_000 + random.below(8_000_000) + (random.next() < 0.01 ? 32e9 : 0);
      const address = plan.address('account', random.heavyTailed(plan.accounts));
      yield [number * WITHDRAWALS_A_BLOCK + place, random.below(900_000), address, gwei, number, time].join();
    }
  }
}
