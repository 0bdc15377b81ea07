import t from 'tap';
import { sumEffects } from '#weir/clickhouse/write/effect.js';
import type { Writer } from '#weir/clickhouse/write/writer.js';
import { Batch } from '#weir/consumers/batch.js';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { prepareJobs } from '#weir/consumers/jobs.js';
import { pause } from '#weir/support/time.js';
import { json, transaction } from '../support/samples.js';

/** Each part that is stored of two runs on three partitions, with the offsets that it commits. */
async function partsOf(duringWrite: (batch: Batch) => void): Promise<string[]> {
  const batch = new Batch();
  for (const [partition, runs] of ['aaba', 'aa', 'bb'].entries()) {
    const deliveries = [...runs].map((run, offset) => ({
      dataset: 'transactions' as const,
      value: Buffer.from(json(transaction(offset))),
      run,
      timestamp: run.charCodeAt(0),
      stamp: 0n,
      position: { topic: 't', partition, offset: String(offset) },
    }));
    for (const prepared of prepareJobs(deliveries, 1, () => 1)) batch.add(prepared, decodeJob(prepared.job));
    batch.advance({ topic: 't', partition, offset: String(runs.length) });
  }
  const slow = {
    write: () => pause(1100).then(() => (duringWrite(batch), sumEffects())),
  } as unknown as Writer;
  const shardRows: string[] = [];
  for await (const { stats, positions } of batch.store(slow))
    shardRows.push(`${stats.map(({ run }) => run).join()}: ${positions.map(({ offset }) => offset).join()}`);
  return shardRows;
}

t.test('a slow batch is committed in parts, never past a message that is not stored', async (t) => {
  t.strictSame(await partsOf(() => undefined), ['a: 2,2,0', 'b: 4,2,2']);
  t.strictSame(await partsOf((batch) => batch.discard()), ['a: '], 'and not at all once it is discarded');
});
