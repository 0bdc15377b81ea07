import type { Store } from '../clickhouse/store.js';
import { DATASETS } from '../schemas/datasets/index.js';
import { addAll, type Counts } from '../support/counts.js';

/** What became of some records. */
export interface Outcome {
  stored: number;
  duplicates: number;
  rejected: number;
  skipped: Counts;
  warnings: Counts;
}

export function emptyOutcome(): Outcome {
  return { stored: 0, duplicates: 0, rejected: 0, skipped: {}, warnings: {} };
}

export function addOutcome(total: Outcome, more: Outcome): void {
  total.stored += Number(more.stored);
  total.duplicates += Number(more.duplicates);
  total.rejected += Number(more.rejected);
  addAll(total.skipped, more.skipped);
  addAll(total.warnings, more.warnings);
}

/** By dataset, what became of a producer run's messages, whichever consumers took them. */
export async function outcomesOfRun(store: Store, run: string): Promise<Map<string, Outcome>> {
  const rows = await store.head.rows<Outcome & { dataset: string }>(
    store.sql('clickhouse/queries/run_outcome.sql'),
    { params: { run, datasets: DATASETS } },
  );
  return new Map(
    rows.map((row) => {
      const outcome = emptyOutcome();
      addOutcome(outcome, row);
      return [row.dataset, outcome];
    }),
  );
}
