// What is stored, or may still be on a topic, must read the same in every later release. Add to these;
// never change them.
import { hash } from 'node:crypto';
import t from 'tap';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { prepareJobs } from '#weir/consumers/jobs.js';
import { bareCorrection, headerOf } from '#weir/kafka/message.js';
import type { Envelope } from '#weir/schemas/envelope.js';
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
  const { shardRows } = decodeJob(prepared!.job);
  for (const occurrence of [0, 1]) {
    const identity = hash('sha256', `7,${from.toLowerCase()},${to},5,21000,9,${occurrence}`, 'buffer');
    const batch = shardRows.find(({ shard }) => shard === identity.readUInt32BE(28) % 16);
    t.ok(
      batch && !batch.hashed && Buffer.from(batch.blocks[0]!).includes(identity),
      `occurrence ${occurrence}`,
    );
  }
  t.end();
});

t.test('version 2 messages are written and read as they were released', (t) => {
  const supersedes = 1_700_000_000_000_000;
  const replacement =
    '{"version":2,"layout":"transactions","format":"csv","source":"a.csv","line":2,' +
    '"columns":["hash","block_number","from_address","to_address","paid","block_timestamp"],' +
    `"map":[["value","paid"]],"units":{"value":"gwei"},"correction":{"action":"replace","supersedes":${supersedes}}}`;
  const reorg =
    '{"version":2,"layout":"","format":"json","source":"node","line":0,' +
    `"correction":{"action":"remove","supersedes":${supersedes},"blocks":[7,9],"reorg":true}}`;
  const removal = {
    action: 'remove',
    supersedes,
    blocks: [7, 9],
    reorg: true,
  } satisfies Envelope['correction'];
  t.equal(headerOf(bareCorrection('blocks', 'node', removal).envelope!), reorg);

  const prepare = (header: string, text: string): ReturnType<typeof prepareJobs>[number] =>
    prepareJobs(
      [{ dataset: 'transactions', header, value: Buffer.from(text), run: '', timestamp: 0, stamp: 0n }],
      16,
      () => 1,
    )[0]!;
  t.strictSame(prepare(reorg, '\n').removals, [removal]);

  const { job } = prepare(replacement, `0x${'ab'.repeat(31)}13,7,0x${'a1'.repeat(20)},,1.5,1488775107\n`);
  t.strictSame(JSON.parse(headerOf(job.messages[0]!.envelope!)), JSON.parse(replacement));
  const { shardRows, rejects } = decodeJob(job);
  t.strictSame(rejects, []);
  t.match(shardRows, [{ action: 'replace', hashed: true, rows: 1, shard: 3 }]);
  /** The start of a column in a Native block: its name, its type, and a little-endian value. */
  const column = (name: string, type: string, value: bigint): Buffer =>
    Buffer.concat([
      ...[name, type].map((text) => Buffer.from(String.fromCharCode(text.length) + text)),
      Buffer.from(value.toString(16).padStart(Number(type.slice(4)) / 4, '0'), 'hex').reverse(),
    ]);
  const block = Buffer.from(shardRows[0]!.blocks[0]!);
  t.ok(block.includes(column('value', 'UInt128', 1_500_000_000n)), 'the mapped column, in its unit');
  t.ok(block.includes(column('supersedes', 'UInt64', BigInt(supersedes))));
  t.ok(
    block.includes(column('produced', 'UInt128', BigInt(supersedes) << 72n)),
    'stamped no earlier than its command',
  );
  t.end();
});
