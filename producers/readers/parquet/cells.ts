// Turns a column's values into CSV cells. Text stays where it is, and integers and bytes need no string.
import { memberText } from '../../../decode/reference/json.js';
import { slicesOf, type Page, type Slices } from './pages.js';
import type { ParquetColumn } from './values.js';

const HEX = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, '0')).readUInt16LE(),
);
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const ZERO = 0x30;

function cellOf(column: ParquetColumn, value: unknown): string {
  const json = column.toJson(value);
  const text = json instanceof Date ? (json.toJSON() ?? '') : memberText(json);
  // No field of these datasets is free text, so a line break says no more than a space does.
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""').replace(/[\r\n]/g, ' ')}"` : text;
}

function slicesOfTexts(texts: string[]): Slices {
  const joined = texts.join('');
  const bytes = Buffer.from(joined);
  const [starts, ends] = [new Int32Array(texts.length), new Int32Array(texts.length)];
  for (let index = 0, at = 0; index < texts.length; index++) {
    starts[index] = at;
    ends[index] = at +=
      bytes.length === joined.length ? texts[index]!.length : Buffer.byteLength(texts[index]!);
  }
  return slicesOf(bytes, starts, ends);
}

/** Whether all four bytes are ASCII from the hyphen on. */
const isAboveComma = (word: number): boolean => ((word | (word - 0x2d2d2d2d)) & 0x80808080) === 0;

/** Whether every value is printable ASCII that needs no quotes. */
function arePlain({ bytes, view, starts, ends }: Slices): boolean {
  for (let index = 0; index < starts.length; index++) {
    const end = ends[index]!;
    let at = starts[index]!;
    while (at + 4 <= end && isAboveComma(view.getInt32(at, true))) at += 4;
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (byte < SPACE || byte > 0x7f || byte === QUOTE || byte === COMMA) return false;
    }
  }
  return true;
}

function hexCells({ bytes, starts, ends }: Slices, keepsEmpty: boolean): Slices {
  const count = starts.length;
  const cells = slicesOf(
    Buffer.allocUnsafeSlow(2 * (bytes.length + count)),
    new Int32Array(count),
    new Int32Array(count),
  );
  for (let index = 0, to = 0; index < count; index++) {
    const end = ends[index]!;
    cells.starts[index] = to;
    if (keepsEmpty || end > starts[index]!) cells.view.setUint16((to += 2) - 2, 0x3078);
    for (let at = starts[index]!; at < end; at++, to += 2) cells.view.setUint16(to, HEX[bytes[at]!]!, true);
    cells.ends[index] = to;
  }
  return cells;
}

/** For a number of up to 128 bits and its sign. */
const SLOT = 40;
const MILLION = 1_000_000;
/** The number that is being written, in 32-bit limbs, the lowest first. */
const limbs = new Uint32Array(4);

/** Writes `limbs` so that it ends at `to`, and returns where it starts. Every intermediate is below 2^53. */
function writeLimbs(bytes: Buffer, to: number, count: number): number {
  for (;;) {
    while (count > 1 && limbs[count - 1] === 0) count--;
    let rest = 0;
    for (let limb = count - 1; limb >= 0; limb--) {
      const dividend = rest * 2 ** 32 + limbs[limb]!;
      const quotient = (limbs[limb] = Math.floor(dividend / MILLION));
      rest = (dividend - quotient * MILLION) | 0;
    }
    const isLast = count === 1 && limbs[0] === 0;
    for (const stop = to - (isLast ? 1 : 6); rest > 0 || to > stop; rest = (rest / 10) | 0)
      bytes[--to] = ZERO + (rest % 10);
    if (isLast) return to;
  }
}

/**
 * Little-endian integers of 32 or 64 bits, or with `scale`, the big-endian decimals of up to 128. Undefined if
 * one is negative or has a fraction, which is rare enough to take the way through strings.
 */
function numberCells(
  { bytes, view, starts, ends }: Slices,
  isSigned: boolean,
  scale?: number,
): Slices | undefined {
  const count = starts.length;
  const cells = slicesOf(Buffer.allocUnsafeSlow(count * SLOT), new Int32Array(count), new Int32Array(count));
  for (let index = 0; index < count; index++) {
    const start = starts[index]!;
    const end = ends[index]!;
    const words = (end - start + 3) >> 2;
    if (
      words === 0 ||
      words > limbs.length ||
      (isSigned && bytes[scale === undefined ? end - 1 : start]! > 127)
    )
      return undefined;
    for (let limb = 0; limb < words; limb++) {
      const last = end - limb * 4;
      if (scale === undefined) limbs[limb] = view.getUint32(start + limb * 4, true);
      else limbs[limb] = last - 4 >= start ? view.getUint32(last - 4) : bytes.readUIntBE(start, last - start);
    }
    let stop = (index + 1) * SLOT;
    const first = (cells.starts[index] = writeLimbs(cells.bytes, stop, words));
    for (let left = scale ?? 0; left > 0 && (stop - first > 1 || cells.bytes[first] !== ZERO); left--)
      if (cells.bytes[--stop] !== ZERO) return undefined;
    cells.ends[index] = stop;
  }
  return cells;
}

function valueAt({ holds }: ParquetColumn, { bytes, starts, ends }: Slices, index: number): unknown {
  const value = bytes.subarray(starts[index], ends[index]);
  if (holds === 'signed') return value.length === 4 ? value.readInt32LE() : value.readBigInt64LE();
  return holds === 'string' ? value.toString() : value;
}

function quickCells({ holds, form, kind, wholeScale }: ParquetColumn, values: Slices): Slices | undefined {
  if (holds === 'signed' || holds === 'unsigned') return numberCells(values, holds === 'signed');
  if (holds === 'decimal')
    return wholeScale === undefined ? undefined : numberCells(values, true, wholeScale);
  if (holds === 'string' || form === 'text') return arePlain(values) ? values : undefined;
  return form === 'raw' ? hexCells(values, kind === 'bytes') : undefined;
}

function cellsOf(column: ParquetColumn, values: Slices): Slices {
  return (
    quickCells(column, values) ??
    slicesOfTexts(Array.from(values.starts, (_, index) => cellOf(column, valueAt(column, values, index))))
  );
}

/** The same pages with cells for values. A dictionary is turned once. */
export function* cellPages(column: ParquetColumn, pages: Iterable<Page>): Generator<Page> {
  let last: [values: Slices, cells: Slices] | undefined;
  for (const { values, picks } of pages) {
    if (last?.[0] !== values) last = [values, cellsOf(column, values)];
    yield { values: last[1], picks };
  }
}

/** For a column that hyparquet has read. The rows of a block share a time, so a run is turned once. */
export function cellPageOf(column: ParquetColumn, values: ArrayLike<unknown>): Page {
  const texts: string[] = [];
  let last: unknown;
  const picks = Int32Array.from(values, (value) => {
    const plain = value instanceof Date ? value.getTime() : value;
    if (plain === null || plain === undefined) return -1;
    if (plain !== last) texts.push(cellOf(column, value));
    last = plain;
    return texts.length - 1;
  });
  return { values: slicesOfTexts(texts), picks };
}
