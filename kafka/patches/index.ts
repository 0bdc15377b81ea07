// kafkajs 2.2.4 is its last release, and is pinned. This loads it with its gaps filled.
import { createRequire } from 'node:module';
import { crc32c } from '@node-rs/crc32';
import type * as KafkaJs from 'kafkajs';
import lz4 from 'lz4-napi';
import * as snappy from 'snappy';
import { unzstdWhole } from '../../support/zstd.js';
import { withChecksum, type BatchDecoder } from './batch-checksum.js';
import { keepLargeBuffers, type Encoder } from './lazy-encoder.js';
import { decodeRecord } from './record-decoder.js';

const require = createRequire(import.meta.url);

/** For before the rest of kafkajs takes a reference to the module. */
function replace(name: string, exports: unknown): void {
  const path = require.resolve(`kafkajs/src/protocol/recordBatch/${name}`);
  require(path);
  require.cache[path]!.exports = exports;
}

// Its checksum is a byte-by-byte loop, which costs as much as parsing the rows.
replace('crc32C/crc32C', (bytes: Buffer): number => crc32c(bytes));
replace('record/v0/decoder', decodeRecord);
replace('v0/decoder', withChecksum(require('kafkajs/src/protocol/recordBatch/v0/decoder') as BatchDecoder));

export const kafkajs = require('kafkajs') as typeof KafkaJs;

keepLargeBuffers((require('kafkajs/src/protocol/encoder') as { prototype: Encoder }).prototype);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// With nothing pending it would re-arm a 1 ms timer for ever.
const queue = (require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue }).prototype;
const schedule = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};

interface Connection {
  chunks: Buffer[];
  bytesBuffered: number;
  processData: (this: Connection, bytes: Buffer) => void;
}

// It would copy each response to join it to the empty rest of the one before.
const connection = (require('kafkajs/src/network/connection') as { prototype: Connection }).prototype;
const { processData } = connection;
connection.processData = function (bytes) {
  if (this.bytesBuffered === 0) this.chunks = [];
  processData.call(this, bytes);
};

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** Java clients frame their snappy blocks; librdkafka sends one bare block. */
function unsnappy(data: Buffer): Buffer {
  const block = (bytes: Buffer): Buffer => snappy.uncompressSync(bytes, { asBuffer: true }) as Buffer;
  if (!data.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return block(data);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < data.length; at += 4 + data.readUInt32BE(at)) {
    blocks.push(block(data.subarray(at + 4, at + 4 + data.readUInt32BE(at))));
  }
  return Buffer.concat(blocks);
}

const { CompressionCodecs, CompressionTypes } = kafkajs;
CompressionCodecs[CompressionTypes.Snappy] = () => ({
  compress: ({ buffer }: { buffer: Buffer }) => snappy.compressSync(buffer),
  decompress: unsnappy,
});
CompressionCodecs[CompressionTypes.LZ4] = () => ({
  compress: ({ buffer }: { buffer: Buffer }) => lz4.compressFrameSync(buffer),
  decompress: (data: Buffer) => lz4.decompressFrameSync(data),
});
CompressionCodecs[CompressionTypes.ZSTD] = () => ({
  decompress: unzstdWhole,
});

/** The codecs that weir can write. It reads zstd too. */
export const CODECS = {
  none: CompressionTypes.None,
  gzip: CompressionTypes.GZIP,
  snappy: CompressionTypes.Snappy,
  lz4: CompressionTypes.LZ4,
};
