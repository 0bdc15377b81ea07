// Writes ClickHouse's Native format: a block is a count of columns and of rows, then each column's name,
// type and values. The server copies it into memory without parsing, which no row format allows.
import { VARINT_BYTES, writeVarint, type Column } from '../../decode/fast/column.js';
import { allocateBlock } from './buffer-pool.js';
import type { StagedColumn } from './columns.js';

/** A column in Native form. */
export interface EncodedColumn {
  name: string;
  type: string;
  pieces: ArrayBufferView[];
}

/** Rows from the first up to the second. */
export type RowRange = [number, number];

function varint(value: number): Buffer {
  const out = Buffer.allocUnsafe(VARINT_BYTES);
  return out.subarray(0, writeVarint(out, 0, value));
}

function text(value: string): Buffer[] {
  const bytes = Buffer.from(value);
  return [varint(bytes.length), bytes];
}

/** LowCardinality(String) values: a version, flags, the dictionary after its size, and the rows after theirs. */
export function encodeDictionary(words: string[], rows: Uint32Array): ArrayBufferView[] {
  // Indexes of 32 bits, into a dictionary that comes with this block and replaces any before it.
  const flags = 2n | (1n << 9n) | (1n << 10n);
  return [
    BigUint64Array.of(1n, flags, BigInt(words.length)),
    ...words.flatMap(text),
    BigUint64Array.of(BigInt(rows.length)),
    rows,
  ];
}

/** Nothing for a column with no values, which the server fills with nulls. */
export function encodeColumn(
  { name, type, nullable }: StagedColumn,
  column: Column,
  ranges: RowRange[],
): EncodedColumn[] {
  if (nullable && !column.isUsed) return [];
  const nulls = nullable ? ranges.map(([first, last]) => column.absent.subarray(first, last)) : [];
  return [{ name, type, pieces: [...nulls, ...ranges.map(([first, last]) => column.slice(first, last))] }];
}

export function encodeBlock(rows: number, columns: EncodedColumn[]): Uint8Array {
  const all = [
    varint(columns.length),
    varint(rows),
    ...columns.flatMap(({ name, type, pieces }) => [...text(name), ...text(type), ...pieces]),
  ];
  const block = allocateBlock(all.reduce((sum, { byteLength }) => sum + byteLength, 0));
  let at = 0;
  for (const piece of all) {
    block.set(
      piece instanceof Uint8Array ? piece : new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength),
      at,
    );
    at += piece.byteLength;
  }
  return block;
}
