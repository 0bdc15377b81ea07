import type { ChainPlan, Month } from './plan.js';

export interface PlantedTransfer {
  ring: number;
  from: string;
  to: string;
  value: string;
}

const HOURS_A_MONTH = 730;
const MAX_MEMBERS = 40;

/** The wash rings of one month, by the places among its transactions that their transfers take. */
export function plantRings(plan: ChainPlan, month: Month, label = 'rings'): Map<number, PlantedTransfer> {
  const { transactions, rings = Math.min(Math.ceil(Math.sqrt(transactions) / 12), 2000) } = plan.options;
  const before = plan.months.slice(0, month.index).reduce((sum, each) => sum + each.transactions, 0);
  const ringsBy = (count: number): number => Math.floor((rings * count) / Math.max(transactions, 1));
  const random = plan.random(`${label}/${month.index}`);
  const planted = new Map<number, PlantedTransfer>();

  for (let ring = ringsBy(before); ring < ringsBy(before + month.transactions); ring++) {
    const size = random.next() < 0.15 ? 1 : 2 + random.heavyTailed(MAX_MEMBERS - 1);
    const laps = 3 + random.heavyTailed(30);
    const lapHours = 0.3 * 100 ** random.next();
    const stride = Math.max(
      Math.floor((month.transactions * Math.min(lapHours, 300 / laps)) / HOURS_A_MONTH / size),
      1,
    );
    const room = month.transactions - 2 * stride * size * laps;
    if (room <= 0) continue;
    const ether = 1 + random.heavyTailed(400);
    const member = (index: number): string =>
      plan.address('ring', (ring * MAX_MEMBERS + (index % size)) % 1_400_000);
    for (let hop = 0, place = random.below(room); hop < size * laps; hop++, place += stride) {
      while (planted.has(place)) place++;
      planted.set(place, {
        ring,
        from: member(hop),
        to: member(hop + 1),
        value: `${ether}000000000000000000`,
      });
    }
  }
  return planted;
}
