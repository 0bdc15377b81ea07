// What is stored, or may still be on a topic, must read the same in every later release. Add to these;
// never change them.
import { hash } from 'node:crypto';
import t from 'tap';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { prepareJobs } from '#weir/consumers/jobs.js';
import { readAsset } from '#weir/support/assets.js';

const MIGRATIONS = {
  '001_records.sql': '88ddd75511124bc8',
  '002_aggregates.sql': 'dde91c4d4c811062',
  '003_pipeline.sql': '6d1f918a4651ed87',
  '004_wash.sql': '7556b24e30c00363',
  '005_corrections.sql': 'e470e3d2b73bee3f',
  '006_progress.sql': '3d61cd9df770e823',
  '007_speed.sql': '36e5b061e7c4ff52',
  '008_tokens.sql': 'f5ebaf8f6708a34f',
  '009_labels_and_hours.sql': 'f860ce7a7d0013c7',
  '010_scam_transactions.sql': '706a0d2ae29de114',
};

t.test('released migrations are unchanged', (t) => {
  for (const [name, digest] of Object.entries(MIGRATIONS))
    t.equal(hash('sha256', readAsset(`clickhouse/migrations/${name}`)).slice(0, 16), digest, name);
  t.end();
});

t.test('a version 1 message gives the same identities and shards', (t) => {
  const header =
    '{"version":1,"layout":"transactions","format":"csv","delimiter":";","source":"a.csv","line":2,"repeats":[[1,1]],' +
    '"columns":["block_number","from_address","to_address","value","gas","gas_price","block_timestamp"]}';
  const [from, to] = ['0x' + 'A1'.repeat(20), '0x' + 'b2'.repeat(20)];
  const value = Buffer.from(`7;${from};${to};5;21000;9;1488775107\n`.repeat(2));
  const [prepared] = prepareJobs(
    [{ dataset: 'transactions', header, value, run: '', timestamp: 0, stamp: 0n }],
    16,
    () => 1,
  );
  const { parts } = decodeJob(prepared!.job);
  for (const occurrence of [0, 1]) {
    const identity = hash('sha256', `7,${from.toLowerCase()},${to},5,21000,9,${occurrence}`, 'buffer');
    const batch = parts.find(({ shard }) => shard === identity.readUInt32BE(28) % 16);
    t.ok(
      batch && !batch.hashed && Buffer.from(batch.blocks[0]!).includes(identity),
      `occurrence ${occurrence}`,
    );
  }
  t.end();
});
