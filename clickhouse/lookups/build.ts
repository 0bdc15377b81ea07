import type { Dataset } from '../../schemas/datasets/index.js';
import { pause } from '../../support/time.js';
import type { Store } from '../store.js';
import { refusedByLease } from '../write/intents.js';
import { LookupIndex } from './lookup-index.js';
import { INDEXED } from './watermark.js';

/** Rows in one statement. Inserts wait for it, for about half a second. */
const ROWS_AT_ONCE = 250_000;
/** Between two statements, so that an insert which polls for the lock gets its turn. */
const GAP_MS = 160;
/** Beside a bulk load, indexing rests this many times as long as it works. */
const LOAD_IDLE_FACTOR = 30;

/** Whether rows come at over 20,000 a second. */
async function isLoading({ head }: Store): Promise<boolean> {
  const [recent] = await head.rows<{ rows: string }>(
    'SELECT sum(stored + duplicates + updated) AS rows FROM log_batches WHERE time > now64(3) - 5',
  );
  return Number(recent!.rows) > 100_000;
}

async function buildIndex(store: Store, dataset: Dataset, signal?: AbortSignal): Promise<void> {
  const index = (await LookupIndex.of(store, dataset))!;
  const query = store.sql('clickhouse/lookups/sql/next_watermarks.sql', {
    dataset,
    raw: store.everywhere(`raw_${dataset}`),
  });
  const next = await store.head.rows<{ watermark: string }>(query, { params: { rows: ROWS_AT_ONCE } });
  for (const [at, { watermark }] of next.entries()) {
    if (at > 0) await pause(GAP_MS, signal);
    if (signal?.aborted) return;
    const started = performance.now();
    // Every shard moves, also one with no new rows, since queries go by the lowest watermark.
    for (const shard of store.shards.keys())
      if (await index.extend(shard, watermark).then(() => false, refusedByLease)) return;
    const until = performance.now() + (performance.now() - started) * LOAD_IDLE_FACTOR;
    while (performance.now() < until && !signal?.aborted && (await isLoading(store)))
      await pause(1000, signal);
  }
}

/** Indexes the rows that are stored now. It gives way to a change, and leaves the rest to the next call. */
export async function buildIndexes(store: Store, signal?: AbortSignal): Promise<void> {
  for (const dataset of INDEXED) await buildIndex(store, dataset, signal);
}
