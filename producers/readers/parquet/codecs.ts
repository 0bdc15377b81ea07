import { gunzipSync } from 'node:zlib';
import type { Compressors } from 'hyparquet';
import { compressors as standard } from 'hyparquet-compressors';
import lz4 from 'lz4-napi';
import { uncompressSync } from 'snappy';

export const compressors: Compressors = {
  ...standard,
  SNAPPY: (input) => uncompressSync(input, { asBuffer: true }) as Buffer,
  GZIP: (input) => gunzipSync(input),
  // cryo's codec. The standard decoder fails on its empty pages.
  LZ4_RAW(input, length) {
    const size = Buffer.alloc(4);
    size.writeUInt32LE(length);
    return length === 0 ? new Uint8Array() : lz4.uncompressSync(Buffer.concat([size, input]));
  },
};
