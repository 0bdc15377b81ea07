import { monthStart } from './months.js';
import type { ChainPlan, Month } from './plan.js';

export const PRICE_COLUMNS = ['day', 'usd'];

/** A month's invented prices. They rise in waves from about a dollar, and are not Ether's. */
export function* priceRows(plan: ChainPlan, { index }: Month): Generator<string> {
  const random = plan.random(`prices/${index}`);
  for (let time = monthStart(index); time < monthStart(index + 1); time += 86_400) {
    const months = (time - monthStart(0)) / (30 * 86_400);
    const cents = Math.ceil(
      100 + 22 * months ** 2 * (1.2 + Math.sin(months / 5)) * (0.95 + random.next() / 10),
    );
    yield `${new Date(time * 1000).toISOString().slice(0, 10)},${(cents / 100).toFixed(2)}`;
  }
}
