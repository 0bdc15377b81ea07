import { isUtf8 } from 'node:buffer';
import { countByte } from '../../support/bytes.js';
import type { ReadContext } from '../chunk.js';

export type Bytes = AsyncIterable<Buffer>;

/** Stands in a stream where nothing more may come for a while, so that a reader passes on what it has. */
export const PAUSE = Buffer.alloc(0);

/**
 * The first `length` bytes, or all if there are fewer, and the stream again from its start. A failure after some
 * bytes is left for that stream to give. At a pause, a head that is `enough` is not added to.
 */
export async function peek(
  bytes: Bytes,
  length: number,
  enough?: (head: Buffer) => boolean,
): Promise<[head: Buffer, all: Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]();
  const buffers: Buffer[] = [];
  let failure: Error | undefined;
  let paused = false;
  for (let size = 0; size < length && !paused;) {
    const next = await iterator.next().catch((error: Error) => void (failure = error));
    if (failure && size === 0) throw failure;
    if (!next || next.done) break;
    buffers.push(next.value);
    size += next.value.length;
    paused = next.value.length === 0 && Boolean(enough?.(Buffer.concat(buffers)));
  }
  const head = Buffer.concat(buffers);
  async function* all(): Bytes {
    try {
      yield head;
      if (failure) throw failure;
      if (paused) yield PAUSE;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head.subarray(0, length), all()];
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
  for await (const buffer of bytes) yield Buffer.from(decoder.decode(buffer, { stream: true }));
  yield Buffer.from(decoder.decode());
}

export async function* dropStart(bytes: Bytes, length: number): Bytes {
  for await (const buffer of bytes) {
    if (length === 0 || length < buffer.length) yield buffer.subarray(length);
    length = Math.max(length - buffer.length, 0);
  }
}

async function* returnsToLineFeeds(bytes: Bytes): Bytes {
  for await (const buffer of bytes) yield Buffer.from(buffer.map((byte) => (byte === 13 ? 10 : byte)));
}

/** How much text a reader sees before it decides what the source is. */
export const SAMPLE_BYTES = 256 * 1024;

/** Whether a record has ended: titles and headers hold no address. */
function hasRecord(head: Buffer): boolean {
  const text = head.toString('latin1');
  const start = text.search(/[0-9a-f]{40}/i);
  return start >= 0 && /[\r\n}]/.test(text.slice(start));
}

/** Text with no byte-order mark and with a line feed in each line end, and a sample from its start. */
export async function asText(bytes: Bytes, context: ReadContext): Promise<[sample: Buffer, all: Bytes]> {
  let [head, all] = await peek(bytes, 4);
  const hasUtf8Mark = head.subarray(0, 3).equals(Buffer.from('\ufeff'));
  const encoding = hasUtf8Mark ? undefined : (markedEncoding(head) ?? context.encoding);
  if (encoding) all = transcode(all, encoding);
  if (hasUtf8Mark) all = dropStart(all, 3);
  [head, all] = await peek(all, SAMPLE_BYTES, context.live ? hasRecord : undefined);
  if (!head.includes(13) || head.includes('\r\n') || countByte(head, 10) >= countByte(head, 13))
    return [head, all];
  return peek(returnsToLineFeeds(all), SAMPLE_BYTES, context.live ? hasRecord : undefined);
}

const LEGACY = new TextDecoder('windows-1252');
/** In Latin-1 text: what has the form of a UTF-8 character, or else one byte outside ASCII. */
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Whole lines as UTF-8. Bytes that are no part of it are taken as Windows-1252, which never changes a number. */
export function toUtf8(bytes: Buffer, context: ReadContext): Buffer {
  if (isUtf8(bytes)) return bytes;
  context.warn(
    `${context.source} has bytes that are not UTF-8, which are read as Windows-1252. If names look wrong, give its code page with --encoding.`,
  );
  const text = bytes.toString('latin1').replace(SEQUENCE, (match) => {
    const sequence = Buffer.from(match, 'latin1');
    // Without `stream`, some Node releases decode this code page as Latin-1.
    return isUtf8(sequence) ? sequence.toString() : LEGACY.decode(sequence, { stream: true });
  });
  return Buffer.from(text);
}
