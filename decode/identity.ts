// Stored rows are found again by what these functions give, so their results never change.
import { hash } from 'node:crypto';
import type { Column } from './fast/column.js';
import { inputOf } from './fast/values.js';

const COMMA = 0x2c;
const ZERO = 0x30;
/** Digits have this bit already, and it makes a letter lower case. */
const LOWER_CASE = 0x20202020;
const key = inputOf(new ArrayBuffer(1024));
/** The start of `key`, by length. Making one for each row would cost a tenth of its hash. */
const keys: Buffer[] = [];

/**
 * Gives the row that has just been read its surrogate key, after `occurrence` equal rows in its source. That
 * is the SHA-256 of its `fields` in lower case and of that number, with commas between them.
 */
export function writeSurrogateKey(identity: Column, fields: Column[], row: number, occurrence: number): void {
  const { view } = key;
  let to = 0;
  for (const { absent, readFrom, start, end } of fields) {
    const from = readFrom.view;
    let at = absent[row] === 1 ? end : start;
    for (; at + 4 <= end; at += 4, to += 4) view.setInt32(to, from.getInt32(at, true) | LOWER_CASE, true);
    while (at < end) view.setUint8(to++, from.getUint8(at++) | LOWER_CASE);
    key.bytes[to++] = COMMA;
  }
  if (occurrence === 0) key.bytes[to++] = ZERO;
  else to += key.bytes.write(String(occurrence), to, 'latin1');
  const digest = hash('sha256', (keys[to] ??= key.bytes.subarray(0, to)), 'binary');
  const { bytes } = identity.data;
  const place = row * identity.width;
  for (let index = 0; index < 32; index++) bytes[place + index] = digest.charCodeAt(index);
  identity.isUsed = true;
  identity.absent[row] = 0;
}

/** From 0, by a row's shard key: the remainder of a number, or of the last four bytes of hex. */
export function shardOf({ field, width, data: { view } }: Column, row: number, shards: number): number {
  if (shards === 1) return 0;
  const end = (row + 1) * width;
  if (!field.kind.startsWith('uint')) return view.getUint32(end - 4) % shards;
  let remainder = 0;
  for (let at = end - 4; at >= row * width; at -= 4)
    remainder = (remainder * 2 ** 32 + view.getUint32(at, true)) % shards;
  return remainder;
}

/** Spark and Hadoop cut one output into parts, perhaps under `key=value` folders. Its parts share this name. */
export function outputOf(readFrom: string): string {
  const part = /(?<=^|\/)((?:[^/=]+=[^/]*\/)*)part-(?:[mr]-)?\d+([^/]*)$/.exec(readFrom);
  if (!part) return readFrom;
  // What is left of the file's name is the job's id, which tells apart the runs that appended to one folder.
  return `${readFrom.slice(0, part.index)}part${part[2]!.replace(/[-._]c\d{3}(?=\.|$)|_\d{5}(?=\.|$)/g, '')}`;
}
