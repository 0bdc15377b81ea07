import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { countByte } from '../../support/bytes.js';
import { codeOf, messageOf, WeirError } from '../../support/errors.js';
import type { ReadContext } from '../chunk.js';

export type Bytes = AsyncIterable<Buffer>;

/** The first `length` bytes, or all if there are fewer, and the stream again from its start. */
export async function peek(bytes: Bytes, length: number): Promise<[head: Buffer, all: Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]();
  const chunks: Buffer[] = [];
  for (let size = 0; size < length;) {
    const next = await iterator.next();
    if (next.done) break;
    chunks.push(next.value);
    size += next.value.length;
  }
  const head = Buffer.concat(chunks);
  async function* all(): Bytes {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head.subarray(0, length), all()];
}

export async function* gunzip(bytes: Bytes, source: string): Bytes {
  try {
    yield* pipeline(
      Readable.from(bytes, { objectMode: false }),
      createGunzip({ chunkSize: 256 * 1024 }),
      () => undefined,
    );
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new WeirError(
      `${source} is a truncated or damaged gzip file (${messageOf(error)}).`,
      'Fetch it again and load the whole file. Rows that were loaded before the damage will not count twice.',
    );
  }
}

function markedEncoding(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  // With no mark, ASCII in UTF-16 still shows as a zero in every second byte.
  if (head.length >= 4 && head[0] && head[2] && !head[1] && !head[3]) return 'utf-16le';
  if (head.length >= 4 && head[1] && head[3] && !head[0] && !head[2]) return 'utf-16be';
  return undefined;
}

async function* transcode(bytes: Bytes, encoding: string): Bytes {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of bytes) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

export async function* dropStart(bytes: Bytes, length: number): Bytes {
  for await (const chunk of bytes) {
    yield chunk.subarray(length);
    length = Math.max(length - chunk.length, 0);
  }
}

async function* returnsToLineFeeds(bytes: Bytes): Bytes {
  for await (const chunk of bytes) yield Buffer.from(chunk.map((byte) => (byte === 13 ? 10 : byte)));
}

/** How much text a reader sees before it decides what the source is. */
export const SAMPLE_BYTES = 256 * 1024;

/** Text with no byte-order mark and with a line feed in each line end, and a sample from its start. */
export async function asText(bytes: Bytes, context: ReadContext): Promise<[sample: Buffer, all: Bytes]> {
  let [head, all] = await peek(bytes, 4);
  const hasUtf8Mark = head.subarray(0, 3).equals(Buffer.from('\ufeff'));
  const encoding = hasUtf8Mark ? undefined : (markedEncoding(head) ?? context.encoding);
  if (encoding) all = transcode(all, encoding);
  if (hasUtf8Mark) all = dropStart(all, 3);
  [head, all] = await peek(all, SAMPLE_BYTES);
  if (!head.includes(13) || head.includes('\r\n') || countByte(head, 10) >= countByte(head, 13))
    return [head, all];
  return peek(returnsToLineFeeds(all), SAMPLE_BYTES);
}

/** Whole lines as UTF-8. A line that is not UTF-8 is taken as Windows-1252, which never changes a number. */
export function toUtf8(bytes: Buffer, context: ReadContext): Buffer {
  if (isUtf8(bytes)) return bytes;
  context.warn(
    `${context.source} is not UTF-8, and is read as Windows-1252. If names look wrong, give its code page with --encoding.`,
  );
  const legacy = new TextDecoder('windows-1252');
  const lines = bytes
    .toString('latin1')
    .split('\n')
    .map((line) => Buffer.from(line, 'latin1'));
  // Without `stream`, some Node releases decode this code page as Latin-1.
  return Buffer.from(
    lines.map((line) => (isUtf8(line) ? line.toString() : legacy.decode(line, { stream: true }))).join('\n'),
  );
}
