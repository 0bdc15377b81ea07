// After a crash or a rebalance, Kafka delivers again what was stored and not yet committed. That changes no table, and
// this keeps it out of the statistics too.
import type { Store } from '../clickhouse/store.js';
import type { RunStats } from './batch.js';
import { uncount } from './load-counts.js';

/** A first delivery comes shortly before the second, so only this many of the latest batches are looked at. */
const RECENT_BATCHES = 1000;

/** By partition, the offset after the last message that is counted. */
export function endsOf({ deliveries }: RunStats): Record<number, number> {
  return Object.fromEntries(deliveries.map(({ partition, offset }) => [partition, offset + 1]));
}

/** Takes out of `stats` the messages that some consumer has counted already. */
export async function dropRedelivered({ head }: Store, stats: RunStats): Promise<void> {
  const { run, dataset, counts, oldest, deliveries } = stats;
  const { duplicates, absent, superseded, rejected, skipped } = counts;
  // A message that comes again stores nothing, so a batch of new rows alone needs no query.
  if (
    deliveries.length === 0 ||
    duplicates + absent + superseded + rejected + Object.keys(skipped).length === 0
  )
    return;
  // The time leaves out a topic of the same name that was deleted, and whose offsets were the same.
  const [logged] = await head.rows<{ ends: Record<number, string> }>(
    `SELECT maxMap(ends) AS ends
     FROM (SELECT run, dataset, ends FROM log_batches WHERE time >= toDateTime({oldest:UInt32}) ORDER BY time DESC LIMIT ${RECENT_BATCHES})
     WHERE run = {run:String} AND dataset = {dataset:String}`,
    { params: { run, dataset, oldest: Math.max(Math.floor(oldest / 1000), 0) } },
  );
  const again = new Set(
    deliveries.filter(({ partition, offset }) => offset < Number(logged!.ends[partition] ?? 0)),
  );
  for (const { valid, invalid } of again) uncount(counts, valid, invalid);
  stats.deliveries = deliveries.filter((each) => !again.has(each));
  if (stats.deliveries.length === 0) [counts.skipped, counts.warnings] = [{}, {}];
}
