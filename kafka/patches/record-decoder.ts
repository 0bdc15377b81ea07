// Takes the place of kafkajs's decoder of one record, whose 64-bit arithmetic and copies of the headers cost
// several times what weir does with a small message. Headers come as strings.
import { retainMessage } from '../fetched.js';

/** What kafkajs passes for the record's batch. */
interface BatchContext {
  firstOffset: string;
  firstTimestamp: string;
  maxTimestamp: string;
  timestampType: number;
  magicByte: number;
  isControlBatch?: boolean;
}

const LOG_APPEND_TIME = 1;

let bytes: Buffer = Buffer.alloc(0);
let at = 0;
/** The names and values of the last record's headers, most of which the next one has too. */
const lastTexts: string[] = [];

/** Zigzag, and exact up to 2^52. */
function readVarint(): number {
  let value = 0;
  for (let scale = 1; ; scale *= 128) {
    const byte = bytes[at++];
    if (byte === undefined) throw new RangeError('A record ends in the middle of a number');
    value += (byte & 127) * scale;
    if (byte < 128) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}

function readBytes(): Buffer | null {
  const length = readVarint();
  return length < 0 ? null : bytes.subarray(at, (at += length));
}

function readText(place: number): string | undefined {
  const length = readVarint();
  if (length < 0) return undefined;
  const start = at;
  const last = lastTexts[place] ?? '';
  at += length;
  let same = last.length === length ? 0 : length + 1;
  while (same < length && bytes[start + same]! < 128 && bytes[start + same] === last.charCodeAt(same)) same++;
  return same === length ? last : (lastTexts[place] = bytes.toString('utf8', start, at));
}

function plus(text: string, delta: number): string {
  if (delta === 0) return text;
  return text.length < 16 ? String(Number(text) + delta) : String(BigInt(text) + BigInt(delta));
}

export function decodeRecord({ buffer }: { buffer: Buffer }, batchContext: BatchContext): object {
  const {
    firstOffset,
    firstTimestamp,
    maxTimestamp,
    timestampType,
    magicByte,
    isControlBatch = false,
  } = batchContext;
  bytes = buffer;
  at = 1;
  const delay = readVarint();
  const timestamp = timestampType === LOG_APPEND_TIME ? maxTimestamp : plus(firstTimestamp, delay);
  const offset = plus(firstOffset, readVarint());
  const key = readBytes();
  const value = readBytes();
  if (value) retainMessage(value);
  const headers: Record<string, string | undefined> = {};
  for (let index = 0, count = readVarint(); index < count; index++)
    headers[readText(index * 2) ?? ''] = readText(index * 2 + 1);
  const attributes = buffer[0];
  return {
    magicByte,
    attributes,
    timestamp,
    offset,
    key,
    value,
    headers,
    isControlRecord: isControlBatch,
    batchContext,
  };
}
