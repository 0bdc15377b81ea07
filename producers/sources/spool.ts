import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { findFiles } from './files.js';
import type { Source } from './source.js';

/** Parquet and zip are read from their end, so a stream of either goes through a temporary file. */
export async function* spooled<T>(
  bytes: AsyncIterable<Buffer>,
  read: (file: Source) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const folder = await mkdtemp(join(tmpdir(), 'weir-'));
  try {
    await pipeline(bytes, createWriteStream(join(folder, 'input')));
    yield* read((await findFiles(join(folder, 'input')))[0]!);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
