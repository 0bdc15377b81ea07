// Each gives all that it could unpack before it reports damage.
import { createGunzip } from 'node:zlib';
import { Decompress } from 'fzstd';
import { codeOf, messageOf, WeirError } from '../../support/errors.js';
import type { Bytes } from './bytes.js';

/** fzstd unpacks all that it is given at once, and that can grow many thousand times. */
const ZSTD_SLICE_BYTES = 8 * 1024;

export function damaged(source: string, format: string, error: unknown): WeirError {
  return new WeirError(
    `${source} is a truncated or damaged ${format} file (${messageOf(error)}).`,
    'Fetch it again and load the whole file. Rows that were loaded before the damage will not count twice.',
  );
}

async function* gunzip(bytes: Bytes, source: string): Bytes {
  const stream = createGunzip({ chunkSize: 256 * 1024 });
  // One write at a time, and then the end: zlib drops the output of the call in which it finds the cut.
  const feed = async (): Promise<void> => {
    for await (const buffer of bytes) await new Promise((resolve) => stream.write(buffer, resolve));
    stream.end();
  };
  feed().catch((error: Error) => stream.destroy(error));
  try {
    yield* stream;
  } catch (error) {
    for (let rest; (rest = stream.read() as Buffer | null);) yield rest;
    throw codeOf(error)?.startsWith('Z_') ? damaged(source, 'gzip', error) : error;
  }
}

async function* unzstd(bytes: Bytes, source: string): Bytes {
  const blocks: Buffer[] = [];
  const stream = new Decompress((block) => block.length > 0 && blocks.push(Buffer.from(block)));
  function* push(slice: Uint8Array, isLast: boolean): Generator<Buffer> {
    try {
      stream.push(slice, isLast);
    } catch (error) {
      yield* blocks;
      throw damaged(source, 'zstd', error);
    }
    yield* blocks.splice(0);
  }
  for await (const buffer of bytes)
    for (let at = 0; at < buffer.length; at += ZSTD_SLICE_BYTES)
      yield* push(buffer.subarray(at, at + ZSTD_SLICE_BYTES), false);
  yield* push(new Uint8Array(), true);
}

/** For a source that starts with these four bytes. */
export function decompressorFor(magic: Buffer): ((bytes: Bytes, source: string) => Bytes) | undefined {
  const hex = magic.toString('hex');
  if (hex.startsWith('1f8b')) return gunzip;
  // The second is a frame to be skipped, with which pzstd starts.
  return /^(?:28b52ffd|5.2a4d18)/.test(hex) ? unzstd : undefined;
}
