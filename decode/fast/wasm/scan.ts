// Reads consecutive plain CSV rows into columns. This is AssemblyScript, which the build compiles to WebAssembly.
import * as Cell from './cell';
import { areSeconds, readFixedHex, readFlag, readHex, readInteger, readWord } from './values';

const LINE_FEED: u8 = 10;
const RETURN: u8 = 13;
const QUOTE: u8 = 34;

/** The memory from here on is the caller's. */
export const free = __heap_base;
/** Where the last run ended. */
export let next: usize = 0;

/** A value that follows its length, as a varint. */
function readSized(cell: usize, at: usize, row: usize, isEmpty: bool): usize {
  const data = load<usize>(cell, Cell.DATA);
  const offset = load<usize>(cell, Cell.OFFSETS) + row * 4;
  const isHex = load<i32>(cell, Cell.READER) == Cell.HEX;
  let to = data + load<usize>(offset);
  let end = at;
  let length: usize = 0;
  if (!isEmpty) {
    // Most lengths take one byte.
    end = isHex ? readHex(at, to + 1) : readWord(at, to + 1, load<usize>(cell, Cell.LIMIT));
    if (end == 0) return 0;
    length = isHex ? (end - at - 2) >> 1 : end - at;
  }
  if (length >= 128) memory.copy(to + (38 - clz(length)) / 7, to + 1, length);
  let rest = length;
  for (; rest >= 128; rest >>= 7) store<u8>(to++, rest | 128);
  store<u8>(to++, rest);
  store<usize>(offset + 4, to + length - data);
  return end;
}

function readCell(cell: usize, at: usize, row: usize, delimiter: u8): usize {
  const reader = load<i32>(cell, Cell.READER);
  if (reader == Cell.SKIP) {
    while (load<u8>(at) > QUOTE && load<u8>(at) != delimiter) at++;
    return at;
  }
  // Whatever else is at the start of a cell that is not empty fails the test for its end.
  const isEmpty = load<u8>(at) <= QUOTE || load<u8>(at) == delimiter;
  if (reader == Cell.NOTHING) return at;
  if (isEmpty && load<i32>(cell, Cell.IS_REQUIRED) != 0) return 0;
  store<bool>(load<usize>(cell, Cell.ABSENT) + row, isEmpty);
  if (!isEmpty) store<i32>(cell, 1, Cell.IS_USED);

  const width = load<usize>(cell, Cell.WIDTH);
  if (width == 0) return readSized(cell, at, row, isEmpty);
  // These zeros, and an integer's first 8 bytes, may reach into later rows, which are yet to be written.
  const to = load<usize>(cell, Cell.DATA) + row * width;
  v128.store(to, i8x16.splat(0));
  if (width > 16) v128.store(to, i8x16.splat(0), 16);
  if (isEmpty) return at;
  if (reader == Cell.FIXED_HEX) return readFixedHex(at, to, width);
  if (reader == Cell.FLAG) return readFlag(at, to);
  const end = readInteger(at, to, width, load<usize>(cell, Cell.LIMIT));
  return reader == Cell.INTEGER || areSeconds(at, end) ? end : 0;
}

/** Returns where the next row starts, or 0. */
function readRow(first: usize, last: usize, at: usize, row: usize, delimiter: u8): usize {
  for (let cell = first; cell <= last; cell += Cell.CELL_BYTES) {
    const spans = load<usize>(cell, Cell.SPANS);
    if (spans != 0) store<usize>(spans + row * 8, at);
    at = readCell(cell, at, row, delimiter);
    if (spans != 0) store<usize>(spans + row * 8 + 4, at);
    if (at == 0 || (cell < last && load<u8>(at++) != delimiter)) return 0;
  }
  if (load<u8>(at) == RETURN) at++;
  return load<u8>(at) == LINE_FEED ? at + 1 : 0;
}

/** Reads up to `most` rows by the cells from `first` to `last`, and stops at one that is not plain. Returns how many. */
export function scan(first: usize, last: usize, at: usize, end: usize, delimiter: u8, most: usize): usize {
  let row: usize = 0;
  for (next = at; row < most && next < end; row++) {
    const after = readRow(first, last, next, row, delimiter);
    if (after == 0) break;
    next = after;
  }
  return row;
}
