import { createReadStream, readFileSync, statSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { WeirError } from '../../support/errors.js';
import { byName, isClutter, type Source } from './source.js';

/** Several messages' worth, since only one that spans two reads is copied. */
const READ_BYTES = 4 * 1024 * 1024;
const SMALL_BYTES = 256 * 1024;

async function readRange(path: string, start: number, end: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(Math.max(end - start, 0));
  const file = await openFile(path);
  try {
    let filled = 0;
    for (let last = 1; last > 0 && filled < bytes.length; filled += last)
      last = (await file.read(bytes, filled, bytes.length - filled, start + filled)).bytesRead;
    return bytes.subarray(0, filled);
  } finally {
    await file.close();
  }
}

/** A stream, and each of its turns through the thread pool, costs more than all the reading of a small file. */
// eslint-disable-next-line @typescript-eslint/require-await
async function* readSmall(path: string): AsyncGenerator<Buffer> {
  const bytes = readFileSync(path);
  if (bytes.length > 0) yield bytes;
}

/** None for a file that has gone since it was listed. */
function fileSource(path: string, found: boolean): Source | [] {
  const stat = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!stat) return [];
  const stream = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: READ_BYTES });
  if (!stat.isFile()) return { name: path, live: true, open: stream };
  const open = stat.size < SMALL_BYTES ? (): AsyncIterable<Buffer> => readSmall(path) : stream;
  return {
    name: path,
    path: resolve(path),
    changedAt: Number(stat.ctimeMs),
    size: Number(stat.size),
    // The change time too, since a tool can put the modification time back.
    version: `${resolve(path)}:${stat.size}:${stat.mtimeNs}:${stat.ctimeNs}`,
    found,
    open,
    slice: (start: number, end: number) => readRange(path, start, Math.min(end, Number(stat.size))),
  };
}

/** The files that a path, a folder or a glob stands for, in order of name. */
export async function findFiles(argument: string, { mayBeEmpty = false } = {}): Promise<Source[]> {
  if (argument === '-') return [{ name: 'stdin', live: true, open: () => process.stdin }];
  const stat = statSync(argument, { throwIfNoEntry: false });
  if (stat && !stat.isDirectory()) return [fileSource(argument, false)].flat();
  if (!stat && !isDynamicPattern(argument)) {
    if (mayBeEmpty) return [];
    throw new WeirError(
      `${argument} does not exist.`,
      'Give a file, a folder, a glob, an s3:// address, or - for standard input.',
    );
  }
  const paths = stat
    ? (await glob('**', { cwd: argument }))
        .filter((path) => !isClutter(path))
        .map((path) => join(argument, path))
    : await glob(argument, { absolute: argument.startsWith('/') });
  if (paths.length === 0 && !mayBeEmpty)
    throw new WeirError(`No files were found in ${argument}.`, 'Check the path.');
  return paths.sort(byName).flatMap((path) => fileSource(path, true));
}
