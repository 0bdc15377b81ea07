import { gunzipSync } from 'node:zlib';
import type { Compressors } from 'hyparquet';
import { compressors as standard } from 'hyparquet-compressors';
import lz4 from 'lz4-napi';
import { uncompressSync } from 'snappy';
import { unzstdWhole } from '../../../support/zstd.js';

/** cryo's codec. The standard decoder fails on its empty pages. */
function bareLz4(input: Uint8Array, length: number): Uint8Array {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(length);
  return length === 0 ? new Uint8Array() : lz4.uncompressSync(Buffer.concat([size, input]));
}

/** Hadoop puts two lengths before each block. Other writers, such as fastparquet, give one bare block under this name. */
function framedLz4(input: Uint8Array, length: number): Uint8Array {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const blocks: [block: Buffer, length: number][] = [];
  let at = 0;
  for (let end; at + 8 <= bytes.length; at = end) {
    end = at + 8 + bytes.readUInt32BE(at + 4);
    blocks.push([bytes.subarray(at + 8, end), bytes.readUInt32BE(at)]);
  }
  const isFramed = at === bytes.length && blocks.reduce((sum, [, each]) => sum + each, 0) === length;
  return isFramed ? Buffer.concat(blocks.map((each) => bareLz4(...each))) : bareLz4(input, length);
}

export const compressors: Compressors = {
  ...standard,
  SNAPPY: (input) => uncompressSync(input, { asBuffer: true }) as Buffer,
  GZIP: (input) => gunzipSync(input),
  ZSTD: unzstdWhole,
  LZ4: framedLz4,
  LZ4_RAW: bareLz4,
};
