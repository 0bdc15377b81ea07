import type { ShardRows } from '../clickhouse/native/columns.js';
import type { Store } from '../clickhouse/store.js';
import type { Effect } from '../clickhouse/write/effect.js';
import { RENUMBERED_WARNING } from '../clickhouse/write/renumbered-logs.js';
import { DATASETS, type Dataset } from '../schemas/datasets/index.js';
import { addAll, addTo, type Counts } from '../support/counts.js';

const COUNTS = ['stored', 'duplicates', 'rejected', 'updated', 'superseded', 'removed', 'absent'] as const;

/** What became of some records. `absent` are those that a removal named and that were not stored. */
export interface LoadCounts extends Record<(typeof COUNTS)[number], number> {
  skipped: Counts;
  warnings: Counts;
}

export function emptyCounts(): LoadCounts {
  const zeros = Object.fromEntries(COUNTS.map((name) => [name, 0])) as Record<
    (typeof COUNTS)[number],
    number
  >;
  return { ...zeros, skipped: {}, warnings: {} };
}

export function addCounts(total: LoadCounts, more: LoadCounts): void {
  for (const name of COUNTS) total[name] += Number(more[name]);
  addAll(total.skipped, more.skipped);
  addAll(total.warnings, more.warnings);
}

/** Takes out the records of a message that came a second time. A valid one then changed nothing, and so is one of these. */
export function uncount(counts: LoadCounts, valid: number, invalid: number): void {
  counts.rejected -= Math.min(invalid, counts.rejected);
  for (const name of ['duplicates', 'absent', 'superseded', 'rejected'] as const) {
    const taken = Math.min(valid, counts[name]);
    counts[name] -= taken;
    valid -= taken;
  }
}

/** Follows a count. */
export function sharedWarning(dataset: string): string {
  return `of the removed ${dataset} had come from another source too. To bring those back, load that source again`;
}

/** Counts each row of a write once, under the first thing that is true of it. */
export function addEffect(total: LoadCounts, dataset: Dataset, shardRows: ShardRows[], effect: Effect): void {
  let left = shardRows.reduce((sum, { rows }) => sum + rows, 0);
  const take = (count: number): number => {
    const taken = Math.min(Math.max(count, 0), left);
    left -= taken;
    return taken;
  };
  const skipPassed = (): void => {
    const passed = take(effect.passed);
    if (passed > 0) addTo(total.skipped, 'calls that moved no Ether', passed);
  };
  if (shardRows[0]!.action === 'remove') {
    total.removed += take(effect.removed);
    total.updated += take(effect.updated);
    skipPassed();
    total.absent += left;
    if (effect.shared > 0) addTo(total.warnings, sharedWarning(dataset), effect.shared);
    return;
  }
  if (effect.renumbered > 0) addTo(total.warnings, RENUMBERED_WARNING, effect.renumbered);
  total.stored += take(effect.stored + effect.waiting);
  total.rejected += take(effect.conflicts);
  total.superseded += take(effect.superseded);
  total.updated += take(effect.updated);
  skipPassed();
  total.duplicates += left;
}

/** By dataset, what became of a producer run's messages, whichever consumers took them. */
export async function countsOfRun(store: Store, run: string): Promise<Map<string, LoadCounts>> {
  const rows = await store.head.rows<
    LoadCounts & Record<'dataset' | 'valid_again' | 'invalid_again', string>
  >(store.sql('consumers/sql/run_counts.sql'), { params: { run, datasets: DATASETS } });
  return new Map(
    rows.map((row) => {
      const counts = emptyCounts();
      addCounts(counts, row);
      uncount(counts, Number(row.valid_again), Number(row.invalid_again));
      return [row.dataset, counts];
    }),
  );
}
