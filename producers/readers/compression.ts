// Each gives all that it could unpack before it reports damage.
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf, WeirError } from '../../support/errors.js';
import { ZstdReader } from '../../support/zstd.js';
import type { Bytes } from './bytes.js';

/** All that is pushed is unpacked at once, and that can grow many thousand times. */
const ZSTD_SLICE_BYTES = 8 * 1024;

/** A failure that leaves the rows before it sound. */
export class Truncated extends WeirError {}

export function truncated(source: string, format: string, error: unknown): WeirError {
  return new Truncated(
    `${source} is a truncated or damaged ${format} file (${messageOf(error)}).`,
    'Fetch it again and load the whole file. Rows that were loaded before the damage will not count twice.',
  );
}

/** A checksum comes after its data, so the rows before this failure are in doubt. */
export function damaged(source: string, format: string, error: unknown): WeirError {
  return new WeirError(
    `${source} is a damaged ${format} file (${messageOf(error)}).`,
    'The rows that were read before this was found are stored, and some may be wrong. ' +
      'Give this same file to `weir remove`, which takes them out and then fails here too. Then load a sound copy.',
  );
}

async function* gunzip(bytes: Bytes, source: string): Bytes {
  const stream = createGunzip({ chunkSize: 256 * 1024 });
  /** The length of the input, without the zeros that may pad it. */
  let unpadded = 0;
  // One write at a time, and then the end: zlib drops the output of the call in which it finds the cut.
  const feed = async (): Promise<void> => {
    let fed = 0;
    for await (const buffer of bytes) {
      const last = buffer.findLastIndex(Boolean);
      if (last >= 0) unpadded = fed + last + 1;
      fed += buffer.length;
      await new Promise((resolve) => stream.write(buffer, resolve));
    }
    stream.end();
  };
  const feeding = feed();
  feeding.catch((error: Error) => stream.destroy(error));
  try {
    yield* stream;
  } catch (error) {
    for (let rest; (rest = stream.read() as Buffer | null);) yield rest;
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw (codeOf(error) === 'Z_BUF_ERROR' ? truncated : damaged)(source, 'gzip', error);
  }
  await feeding;
  // Node takes a zero after one member for the end of the file, whatever follows.
  if (unpadded > stream.bytesWritten) throw truncated(source, 'gzip', 'there is more after a run of zeros');
}

function zstdFailure(source: string, error: unknown): WeirError {
  if (!/too much memory/.test(messageOf(error))) return damaged(source, 'zstd', error);
  return new WeirError(
    `${source} was packed with a zstd window of over 128 MB, which is more memory than weir gives one file.`,
    'Pipe it through `zstd -dc --long=31` into `weir ingest -`.',
  );
}

async function* unzstd(bytes: Bytes, source: string): Bytes {
  const reader = new ZstdReader();
  const output: Buffer[] = [];
  for await (const buffer of bytes) {
    for (let at = 0; at < buffer.length; at += ZSTD_SLICE_BYTES) {
      try {
        reader.push(buffer.subarray(at, at + ZSTD_SLICE_BYTES), (each) => output.push(each));
      } catch (error) {
        yield* output;
        throw zstdFailure(source, error);
      }
      yield* output.splice(0);
    }
  }
  if (!reader.end()) throw truncated(source, 'zstd', 'it ends within a frame');
}

/** For a source that starts with these four bytes. */
export function decompressorFor(magic: Buffer): ((bytes: Bytes, source: string) => Bytes) | undefined {
  const hex = magic.toString('hex');
  if (hex.startsWith('1f8b')) return gunzip;
  // The second is a frame to be skipped, with which pzstd starts.
  return /^(?:28b52ffd|5.2a4d18)/.test(hex) ? unzstd : undefined;
}
