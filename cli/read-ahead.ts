import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Content } from '../analysis/destination.js';

const MEMORY_BYTES = 1024 * 1024;

/**
 * A query's result, read to its end before any of it is given. ClickHouse drops a connection that is not read for 30 s,
 * as happens behind a pager. A large result waits in a file that has no name, and so goes when the process does.
 */
export async function* readAhead(result: Content): AsyncGenerator<string | Uint8Array> {
  const parts = (async function* () {
    yield* result;
  })();
  const start: (string | Uint8Array)[] = [];
  for (let size = 0; size < MEMORY_BYTES;) {
    const next = await parts.next();
    if (next.done) return yield* start;
    start.push(next.value);
    size += next.value.length;
  }
  const folder = await mkdtemp(join(tmpdir(), 'weir-'));
  const file = await open(join(folder, 'result'), 'w+').finally(() => rm(folder, { recursive: true }));
  try {
    for await (const part of parts) await file.appendFile(part);
    yield* start;
    yield* file.createReadStream({ start: 0, autoClose: false });
  } finally {
    await file.close();
  }
}
