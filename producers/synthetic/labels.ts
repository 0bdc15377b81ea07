import type { ChainPlan } from './plan.js';

export const LABEL_COLUMNS = ['address', 'name', 'kind'];

/** The busiest accounts, which stand for exchanges. */
export const EXCHANGES = 12;

const NAMED = [
  ['account', 'Exchange', EXCHANGES],
  ['contract', 'Market', 5],
  ['miner', 'Pool', 6],
] as const;

/** Invented names, which say so. */
export function labelRows(plan: ChainPlan): string[] {
  return NAMED.flatMap(([role, kind, count]) =>
    Array.from({ length: count }, (_, index) =>
      [plan.address(role, index), `Synthetic ${kind} ${index + 1}`, kind].join(),
    ),
  );
}
