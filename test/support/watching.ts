import { waitUntil } from '#weir/support/time.js';
import { csv, transaction } from './samples.js';
import type { Space } from './stack.js';

/** Transactions as CSV. `payments({ 1: 100 })` has the transaction 1, of 100 wei. */
export function payments(values: Record<number, number>): string {
  return csv(Object.entries(values).map(([id, value]) => transaction(Number(id), { value })));
}

export function withoutHeader(text: string): string {
  return text.slice(text.indexOf('\n') + 1);
}

/** Such as `3 rows, 711 wei`. */
export async function totals(space: Space): Promise<string> {
  const query =
    "SELECT toString(sum(transactions)) || ' rows, ' || toString(sum(total_wei)) || ' wei' FROM monthly_transactions";
  return String(await space.value(query).catch(() => 'no database'));
}

/** The totals, once they are as `expected` or else after a long wait. */
export async function totalsOnce(space: Space, expected: string): Promise<string> {
  await waitUntil(async () => (await totals(space)) === expected, 90_000);
  return totals(space);
}
