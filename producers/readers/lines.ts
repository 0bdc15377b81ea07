import { MAX_RECORD_BYTES, MESSAGE_TARGET_BYTES } from '../../kafka/message.js';
import { MAX_CONTINUATION, recordEnd, splitFields } from '../../decode/reference/csv.js';
import { countByte } from '../../support/bytes.js';
import { WeirError } from '../../support/errors.js';
import type { ReadContext } from '../chunk.js';
import { toUtf8, type Bytes } from './bytes.js';

/** Whole records, as UTF-8. */
export interface Lines {
  value: Buffer;
  line: number;
  rows: number;
}

export interface Quoting {
  delimiter: string;
  width: number;
}

export function recordTooLong(source: string, line: number): WeirError {
  return new WeirError(
    `${source}, line ${line}: a record is longer than the limit of ${MAX_RECORD_BYTES / 2 ** 20} MiB.`,
    'Check that the file has line ends and is not damaged. What follows that line was not read.',
  );
}

/** Whether a line has an odd number of quotes. Only then can a record run over several. */
function leavesQuoteOpen(lines: Buffer): boolean {
  for (let open = lines.indexOf(34), lineEnd = -1; open >= 0;) {
    if (lineEnd < open) lineEnd = lines.indexOf(10, open);
    const close = lines.indexOf(34, open + 1);
    if (close < 0 || close > lineEnd) return true;
    open = lines.indexOf(34, close + 1);
  }
  return false;
}

/** The length of the first message in `bytes`, or 0 when that cannot be known until more has come. */
function firstCut(bytes: Buffer, quoting: Quoting | undefined, ended: boolean): number {
  let cut = bytes.lastIndexOf(10, MESSAGE_TARGET_BYTES - 1) + 1 || bytes.indexOf(10) + 1;
  if (ended && (cut === 0 || bytes.length <= MESSAGE_TARGET_BYTES)) return bytes.length;
  if (cut === 0 || !quoting || !leavesQuoteOpen(bytes.subarray(0, cut))) return cut;
  if (!ended && bytes.length <= cut + MAX_CONTINUATION) return 0;

  // A line feed may be inside quotes, which only a walk from the start can tell.
  const text = bytes.toString('latin1', 0, cut + MAX_CONTINUATION + 1);
  const target = cut;
  for (cut = 0; cut < target;) cut = recordEnd(text, cut, quoting.delimiter, quoting.width) + 1;
  return Math.min(cut, bytes.length);
}

/** The length of the lines that have ended, without a record whose quotes are still open. */
function wholeLines(bytes: Buffer, quoting: Quoting | undefined): number {
  let end = bytes.lastIndexOf(10) + 1;
  if (!quoting || countByte(bytes.subarray(0, end), 34) % 2 === 0) return end;
  const text = bytes.toString('latin1', 0, end);
  for (let start = 0; start < end;) {
    const next = recordEnd(text, start, quoting.delimiter, quoting.width) + 1;
    const isOpen = countByte(bytes.subarray(start, next), 34) % 2 === 1;
    // Quotes that later lines have not closed may still close, unless one of those is a record itself.
    const later = isOpen ? text.slice(next).split('\n') : [];
    if (isOpen && !later.some((line) => splitFields(line, quoting.delimiter)?.length === quoting.width))
      end = start;
    start = next;
  }
  return end;
}

/**
 * Cuts text into messages at record boundaries, without parsing the records. At a pause, or before a failure,
 * it gives all the records that are whole. So it does at the end of a watched file that may not be finished.
 */
export async function* cutLines(
  bytes: Bytes,
  context: ReadContext,
  firstLine: number,
  { quoting, looksCut }: { quoting?: Quoting; looksCut?: (text: Buffer) => boolean } = {},
): AsyncGenerator<Lines> {
  let parts: Buffer[] = [];
  let size = 0;
  let line = firstLine;
  let needed = MESSAGE_TARGET_BYTES;

  function* drain(ended: boolean): Generator<Lines> {
    let pending = parts.length === 1 ? parts[0]! : Buffer.concat(parts);
    while (pending.length >= (ended ? 1 : MESSAGE_TARGET_BYTES)) {
      const cut = firstCut(pending, quoting, ended);
      if ((cut || pending.length - MAX_CONTINUATION) > MAX_RECORD_BYTES)
        throw recordTooLong(context.source, line);
      if (cut === 0) break;
      const value = pending.subarray(0, cut);
      const lineFeeds = countByte(value, 10);
      yield { value: toUtf8(value, context), line, rows: lineFeeds + (value.at(-1) === 10 ? 0 : 1) };
      line += lineFeeds;
      pending = pending.subarray(cut);
    }
    parts = [pending];
    size = pending.length;
    // Growing by a quarter keeps the copying of one long record linear.
    needed = Math.max(MESSAGE_TARGET_BYTES, size * 1.25);
  }

  /** Joins only the start of a large chunk to what came before it. Returns the rest, which can be cut where it lies. */
  function* join(buffer: Buffer): Generator<Lines, Buffer> {
    if (size === 0 || size > MESSAGE_TARGET_BYTES || buffer.length < 2 * MESSAGE_TARGET_BYTES) return buffer;
    const head = MESSAGE_TARGET_BYTES - size;
    parts.push(buffer.subarray(0, head));
    yield* drain(false);
    if (size > head) return buffer.subarray(head);
    const rest = buffer.subarray(head - size);
    [parts, size] = [[], 0];
    return rest;
  }

  function* drainWhole(): Generator<Lines> {
    const pending = Buffer.concat(parts);
    const end = wholeLines(pending, quoting);
    parts = [pending.subarray(0, end)];
    yield* drain(true);
    parts = [pending.subarray(end)];
    size = pending.length - end;
  }

  let isReading = true;
  try {
    for await (const buffer of bytes) {
      isReading = false;
      const rest = yield* join(buffer);
      parts.push(rest);
      size += rest.length;
      if (buffer.length === 0 && context.live) yield* drainWhole();
      if (size >= needed) yield* drain(false);
      isReading = true;
    }
  } catch (error) {
    if (isReading) yield* drainWhole();
    throw error;
  }
  const { tail, source } = context;
  if (!tail) return void (yield* drain(true));
  const last = Buffer.concat(parts);
  yield* drainWhole();
  const isStill = tail.motion === 'still';
  if (size > 0 && isStill && last.at(-1) !== 10 && looksCut?.(last)) {
    context.warn(
      `${source}, line ${line}: the last line has no line end, and looks cut short, so it is not loaded yet. If it is whole, end it, or load the file without --watch.`,
    );
  } else if (size > 0 && isStill) {
    yield* drain(true);
    tail.isOpen = true;
    if (last.at(-1) !== 10) line++;
  }
  tail.isHeld ||= size > 0;
  tail.nextLine = line;
}
