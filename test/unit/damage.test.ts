// A compressed file gives its own rows or fails. It never gives other rows in silence.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import { crc32c } from '@node-rs/crc32';
import t from 'tap';
import type { BatchDecoder } from '#weir/kafka/patches/batch-checksum.js';
import '#weir/kafka/patches/index.js';
import { decompressorFor } from '#weir/producers/readers/compression.js';
import { compressors } from '#weir/producers/readers/parquet/codecs.js';
import { needsProgram } from '../support/needs.js';
import { CHECKSUMMED_PARQUET } from '../support/parquet.js';
import { read, sourceOf } from '../support/read.js';
import { csv, hashOf, seeded, transaction } from '../support/samples.js';
import { zipOf } from '../support/zip.js';

const text = csv(Array.from({ length: 60 }, (_, id) => transaction(id)));
const zstd = (input: string | Buffer, ...flags: string[]): Buffer =>
  execFileSync('zstd', ['-c', ...flags], { input });

async function unpacked(packed: Buffer): Promise<Buffer> {
  const output: Buffer[] = [];
  for await (const each of decompressorFor(packed.subarray(0, 4))!(sourceOf(packed).open(), 'sample'))
    output.push(each);
  return Buffer.concat(output);
}

function flipped(bytes: Buffer, at: number, bit = 0): Buffer {
  const copy = Buffer.from(bytes);
  copy[at]! ^= 1 << bit;
  return copy;
}

t.test('zstd with a large window', needsProgram('zstd'), async (t) => {
  const far = Buffer.from(Array.from({ length: 2000 }, (_, id) => hashOf(id)).join());
  const whole = Buffer.concat([far, Buffer.alloc(70_000_000, '0'), far.subarray(999), far]);
  const packed = zstd(whole, '--long', '-1');
  t.ok(packed.length < far.length * 0.7, 'its end refers to its start');
  t.ok((await unpacked(packed)).equals(whole));
  await t.rejects(unpacked(zstd(text, '--long=30')), /window of over 128 MB[^]*zstd -dc --long=31/);
});

t.test('a flipped bit or a cut anywhere', needsProgram('zstd'), async (t) => {
  const expected = JSON.stringify((await read(text)).rows);
  const half = text.indexOf('\n', text.length / 2);
  const files = {
    gzip: gzipSync(text),
    zstd: zstd(text, '--check'),
    'zstd in two frames': Buffer.concat([zstd(text.slice(0, half)), zstd(text.slice(half))]),
    zip: zipOf({ 'a.csv': text }),
  };
  const random = seeded(5);
  for (const [name, file] of Object.entries(files)) {
    t.equal(JSON.stringify((await read(file)).rows), expected, name);
    const place = (): number => 4 + Math.floor(random() * (file.length - 4));
    const faulty = [
      ...Array.from({ length: 80 }, () => flipped(file, place(), Math.floor(random() * 8))),
      ...[-1, -4, -5, place(), place()].map((end) => file.subarray(0, end)),
    ];
    let silent = 0;
    for (const each of faulty)
      silent += await read(each).then(
        ({ rows }) => Number(JSON.stringify(rows) !== expected),
        () => 0,
      );
    t.equal(silent, 0, `no damaged ${name} gives other rows`);
  }
  await t.rejects(
    read(flipped(files.zstd, files.zstd.length - 1)),
    /damaged zstd[^]*may be wrong[^]*weir remove/,
  );
});

t.test('gzip may end in zeros, but no member is lost behind them', async (t) => {
  const member = gzipSync(text);
  t.equal(String(await unpacked(Buffer.concat([member, member, Buffer.alloc(9)]))), text + text);
  await t.rejects(unpacked(Buffer.concat([member, Buffer.alloc(9), member])), /more after a run of zeros/);
});

t.test("a Parquet page's checksum", async (t) => {
  for (const [encoding, file] of Object.entries(CHECKSUMMED_PARQUET)) {
    t.match((await read(file)).rows, [{ value: '1928374650' }], encoding);
    await t.rejects(
      read(flipped(file, file.indexOf('1928374650'), 3)),
      /checksum of a page of value is wrong/,
    );
  }
});

t.test("Parquet's LZ4, with Hadoop's framing and without", (t) => {
  // Twenty literals. Read as two lengths, its start would be a block far past its end.
  const bare = Buffer.concat([Buffer.from([0xf0, 5]), Buffer.alloc(20, 'a')]);
  const framed = Buffer.concat([Buffer.from([0, 0, 0, 20, 0, 0, 0, bare.length]), bare]);
  t.equal(String(compressors.LZ4!(bare, 20)), 'a'.repeat(20));
  t.equal(String(compressors.LZ4!(Buffer.concat([framed, framed]), 40)), 'a'.repeat(40));
  t.end();
});

t.test("a Kafka batch's checksum", async (t) => {
  const require = createRequire(import.meta.url);
  const decode = require('kafkajs/src/protocol/recordBatch/v0/decoder') as BatchDecoder;
  const Decoder = require('kafkajs/src/protocol/decoder') as new (
    bytes: Buffer,
  ) => Parameters<BatchDecoder>[0];
  // A batch of no records, which is all header.
  const batch = Buffer.alloc(61);
  batch.writeInt32BE(batch.length - 12, 8);
  batch.writeUInt32BE(crc32c(batch.subarray(21)), 17);
  t.match(await decode(new Decoder(batch)), { records: [] });
  await t.rejects(
    decode(new Decoder(flipped(batch, 30))),
    /offset 0 that cannot be read: its checksum is wrong/,
  );
  const ofThree = Buffer.from(batch);
  ofThree.writeInt32BE(2, 23);
  ofThree.writeInt32BE(3, 57);
  t.match(
    await decode(new Decoder(ofThree)),
    { records: [{ offset: '2', unreadable: 'its checksum is wrong, in the batch of offsets 0 to 2' }] },
    'where its end is known, one message stands for it',
  );
  await t.rejects(decode(new Decoder(batch.subarray(0, 40))), /partial record batch/);
});
