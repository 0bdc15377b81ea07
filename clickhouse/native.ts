// Writes ClickHouse's Native format: a block is a count of columns and of rows, then each column's name,
// type and values. The server copies it into memory without parsing, which no row format allows.
import type { StagedColumn } from './staging.js';

const WIDTHS = { flag: 1, uint32: 4, seconds: 4, uint64: 8, uint128: 16, address: 20, hash: 32 };
const VARINT_BYTES = 5;

/** The byte for two hex digits, by the 16 bits that they are in memory. */
const HEX_PAIRS = new Uint8Array(1 << 16);
for (const high of '0123456789abcdefABCDEF') {
  for (const low of '0123456789abcdefABCDEF')
    HEX_PAIRS[new Uint16Array(Uint8Array.from(Buffer.from(high + low)).buffer)[0]!] = parseInt(
      high + low,
      16,
    );
}

let scratch = Buffer.allocUnsafeSlow(0);

/** The values end to end, as pairs of characters: reading those is much quicker than many small strings. */
function pairsOf(values: string[]): Uint16Array {
  const text = values.join('');
  if (scratch.length < text.length) scratch = Buffer.allocUnsafeSlow(text.length * 2);
  return new Uint16Array(scratch.buffer, 0, scratch.write(text, 'latin1') >> 1);
}

function writeVarint(out: Buffer, at: number, value: number): number {
  for (; value >= 128; value >>>= 7) out[at++] = (value & 127) | 128;
  out[at] = value;
  return at + 1;
}

function writeText(out: Buffer, at: number, value: string): number {
  at = writeVarint(out, at, Buffer.byteLength(value));
  return at + out.write(value, at);
}

/** 0x values of `width` bytes each, or with no `width`, each after its length. */
function writeHex(out: Buffer, at: number, values: string[], width: number): number {
  const source = pairsOf(values);
  let from = 0;
  for (const { length } of values) {
    const end = from + (length >> 1);
    if (width === 0) at = writeVarint(out, at, length === 0 ? 0 : end - from - 1);
    if (length === 0) at += width;
    for (from++; from < end; from++) out[at++] = HEX_PAIRS[source[from]!]!;
    from = end;
  }
  return at;
}

/**
 * Decimal values as little-endian integers. Long multiplication in 32-bit limbs, six digits at a time, keeps
 * every intermediate an exact integer below 2^53.
 */
function writeDecimals(out: Buffer, at: number, values: string[], width: number): number {
  const view = new DataView(out.buffer, out.byteOffset, out.length);
  for (const value of values) {
    const end = value.length;
    let from = 0;
    let first = 0;
    for (const stop = Math.min(9, end); from < stop; from++) first = first * 10 + value.charCodeAt(from) - 48;
    view.setUint32(at, first, true);
    for (let top = at + 4; from < end;) {
      let carry = 0;
      let scale = 1;
      for (const stop = Math.min(from + 6, end); from < stop; from++, scale *= 10)
        carry = carry * 10 + value.charCodeAt(from) - 48;
      for (let limb = at; limb < top; limb += 4) {
        const product = view.getUint32(limb, true) * scale + carry;
        view.setUint32(limb, product >>> 0, true);
        carry = Math.floor(product / 2 ** 32);
      }
      if (carry > 0) view.setUint32((top += 4) - 4, carry, true);
    }
    at += width;
  }
  return at;
}

/** `out` starts as zeros, which is what null and short values leave behind. */
function writeValues(out: Buffer, at: number, { kind, nullable }: StagedColumn, values: string[]): number {
  if (nullable) for (const { length } of values) out[at++] = length === 0 ? 1 : 0;
  if (kind === 'text' || kind === 'selectors')
    return values.reduce((next, value) => writeText(out, next, value), at);
  if (kind === 'flag') return values.reduce((next, value) => out.writeUInt8(Number(value), next), at);
  if (kind === 'bytes') return writeHex(out, at, values, 0);
  return (kind === 'address' || kind === 'hash' ? writeHex : writeDecimals)(out, at, values, WIDTHS[kind]);
}

function maxBytes({ kind, name, type }: StagedColumn, values: string[]): number {
  const framing = name.length + type.length + 2 * VARINT_BYTES + values.length;
  if (kind in WIDTHS) return framing + values.length * WIDTHS[kind as keyof typeof WIDTHS];
  const characters = values.reduce((sum, { length }) => sum + length, 0);
  return framing + values.length * VARINT_BYTES + (kind === 'bytes' ? characters >> 1 : characters * 3);
}

/** A column whose values are in Native form already. */
export interface EncodedColumn {
  name: string;
  type: string;
  values: ArrayBufferView;
}

/** LowCardinality(String) values: a version, flags, the dictionary after its size, and the rows after theirs. */
export function encodeDictionary(words: string[], rows: Uint32Array): Buffer {
  // Indexes of 32 bits, into a dictionary that comes with this block and replaces any before it.
  const flags = 2n | (1n << 9n) | (1n << 10n);
  const size = words.reduce((sum, { length }) => sum + VARINT_BYTES + length * 3, 32 + rows.byteLength);
  const out = Buffer.alloc(size);
  let at = [1n, flags, BigInt(words.length)].reduce((next, value) => out.writeBigUInt64LE(value, next), 0);
  at = words.reduce((next, word) => writeText(out, next, word), at);
  at = out.writeBigUInt64LE(BigInt(rows.length), at);
  return out.subarray(0, writeBytes(out, at, rows));
}

function writeBytes(out: Buffer, at: number, { buffer, byteOffset, byteLength }: ArrayBufferView): number {
  out.set(new Uint8Array(buffer, byteOffset, byteLength), at);
  return at + byteLength;
}

/** One block from validated values, a list for each column. Its memory is its own, so it can be transferred. */
export function encodeBlock(
  columns: StagedColumn[],
  lists: string[][],
  encoded: EncodedColumn[],
): Uint8Array {
  // A column with no values is left out, and the server fills it with nulls.
  const present = columns
    .map((column, index) => ({ column, values: lists[index]! }))
    .filter(({ column, values }) => !column.nullable || values.some(Boolean));
  const size =
    present.reduce((sum, { column, values }) => sum + maxBytes(column, values), 2 * VARINT_BYTES) +
    encoded.reduce(
      (sum, { name, type, values }) => sum + name.length + type.length + 2 + values.byteLength,
      0,
    );
  const out = Buffer.from(new ArrayBuffer(size));
  let at = writeVarint(out, writeVarint(out, 0, present.length + encoded.length), lists[0]!.length);
  for (const { column, values } of present)
    at = writeValues(out, writeText(out, writeText(out, at, column.name), column.type), column, values);
  for (const { name, type, values } of encoded)
    at = writeBytes(out, writeText(out, writeText(out, at, name), type), values);
  return out.subarray(0, at);
}
