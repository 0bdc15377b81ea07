import { DIGITS, STANDARDS, type Field, type Kind } from '../../schemas/values/fields.js';
import {
  inputOf,
  NONE,
  readFixedHex,
  readFlag,
  readHex,
  readInteger,
  readSeconds,
  skipText,
  type Input,
} from './values.js';

const WIDTHS: Partial<Record<Kind, number>> = {
  flag: 1,
  uint32: 4,
  seconds: 4,
  uint64: 8,
  uint128: 16,
  uint256: 32,
  address: 20,
  hash: 32,
};

// Plain constants, since the members of an enum would be looked up for every value that is read.
const [INTEGER, FIXED_HEX, HEX, SECONDS, FLAG, STANDARD, TEXT] = [0, 1, 2, 3, 4, 5, 6];

const READERS: Record<Kind, number> = {
  uint32: INTEGER,
  uint64: INTEGER,
  uint128: INTEGER,
  uint256: INTEGER,
  address: FIXED_HEX,
  hash: FIXED_HEX,
  bytes: HEX,
  seconds: SECONDS,
  flag: FLAG,
  selectors: TEXT,
  standard: STANDARD,
  text: TEXT,
};

export const VARINT_BYTES = 5;

export function writeVarint(out: Uint8Array, at: number, value: number): number {
  for (; value >= 128; value >>>= 7) out[at++] = (value & 127) | 128;
  out[at] = value;
  return at + 1;
}

function grown<T extends Uint8Array | Uint32Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}

/** One field's values, laid out as in ClickHouse's Native format. A row that is never written is absent. */
export class Column {
  /** In bytes; 0 where each value follows its length. */
  readonly width: number;
  /** Whether any value has been written. */
  isUsed = false;
  /** 1 for each row that has no value. */
  absent = new Uint8Array(0);
  data = inputOf(new ArrayBuffer(0));
  /** Where the last value was read from. */
  readFrom = this.data;
  start = 0;
  end = 0;
  readonly #reader: number;
  readonly #digits: number;
  /** With no width: how many rows are in `data`, and where each begins and the last ends. */
  #rows = 0;
  #offsets = new Uint32Array(1);

  constructor(readonly field: Field) {
    this.width = WIDTHS[field.kind] ?? 0;
    this.#reader = READERS[field.kind];
    this.#digits = DIGITS[field.kind as keyof typeof DIGITS] ?? 0;
  }

  /** Whether `read` takes all the bytes that it is given, and so must be given the value alone. */
  get isText(): boolean {
    return this.#reader === TEXT;
  }

  /** Reads a row's value from `at`, at most once. Returns where it ends, or NONE, after which the row is cleared. */
  read(input: Input, at: number, end: number, row: number): number {
    const { width } = this;
    const out = this.data.view;
    this.isUsed = true;
    this.absent[row] = 0;
    // Storing an object costs a call to the garbage collector.
    if (this.readFrom !== input) this.readFrom = input;
    this.start = at;
    switch (this.#reader) {
      case INTEGER:
        return (this.end = readInteger(input, at, end, out, row * width, this.#digits));
      case FIXED_HEX:
        return (this.end = readFixedHex(input, at, end, out, row * width, width));
      case SECONDS:
        return (this.end = readSeconds(input, at, end, out, row * width));
      case FLAG:
        return (this.end = readFlag(input, at, end, out, row));
      case STANDARD:
        for (const name of STANDARDS)
          if (skipText(input, at, end, name) !== NONE)
            return (this.end = this.#readSized(input, at, at + name.length, row));
        return NONE;
      default:
        return (this.end = this.#readSized(input, at, end, row));
    }
  }

  /** Takes rows from `first` on, as they are stored. With no width, `offsets` say where each begins and the last ends. */
  putRows(first: number, absent: Uint8Array, values: Uint8Array, offsets?: Uint32Array): void {
    this.isUsed = true;
    this.absent.set(absent, first);
    if (!offsets) return this.data.bytes.set(values, first * this.width);
    this.#padTo(first, values.length);
    const start = this.#offsets[first]!;
    this.data.bytes.set(values, start);
    for (let row = 1; row <= absent.length; row++) this.#offsets[first + row] = start + offsets[row]!;
    this.#rows = first + absent.length;
  }

  /** The bytes of the rows from `first` up to `last`. They are valid until the next write. */
  slice(first: number, last: number): Buffer {
    if (this.width > 0) return this.data.bytes.subarray(first * this.width, last * this.width);
    this.#padTo(last, 0);
    return this.data.bytes.subarray(this.#offsets[first], this.#offsets[last]);
  }

  /** Forgets the rows from `first` up to `last`, which are the last that were written. */
  clear(first: number, last: number): void {
    if (!this.isUsed) return void (this.#rows = 0);
    this.absent.fill(1, first, last);
    this.data.bytes.fill(0, first * this.width, last * this.width);
    this.#rows = Math.min(this.#rows, first);
    this.isUsed = first > 0;
  }

  resize(rows: number): void {
    this.absent = grown(this.absent, new Uint8Array(rows).fill(1));
    if (this.width > 0) this.#reserve(rows * this.width);
    else this.#offsets = grown(this.#offsets, new Uint32Array(rows + 1));
  }

  #reserve(bytes: number): void {
    const old = this.data.bytes;
    if (bytes <= old.length) return;
    this.data = inputOf(new ArrayBuffer(Math.max(bytes, old.length * 2)));
    this.data.bytes.set(old);
  }

  /** Gives the rows before `row` that have no value an empty one, and makes room for `more` bytes. */
  #padTo(row: number, more: number): void {
    const offsets = this.#offsets;
    this.#reserve(offsets[this.#rows]! + Math.max(row - this.#rows, 0) + more);
    for (; this.#rows < row; this.#rows++) {
      this.data.bytes[offsets[this.#rows]!] = 0;
      offsets[this.#rows + 1] = offsets[this.#rows]! + 1;
    }
  }

  #readSized(input: Input, at: number, end: number, row: number): number {
    const isText = this.#reader !== HEX;
    this.#padTo(row, VARINT_BYTES + ((end - at) >> (isText ? 0 : 1)));
    const { bytes, view } = this.data;
    const to = this.#offsets[row]!;
    // The length goes first, and most take one byte.
    const next = isText
      ? at + input.bytes.copy(bytes, to + 1, at, end)
      : readHex(input, at, end, view, to + 1);
    if (next === NONE) return NONE;
    const length = isText ? next - at : (next - at - 2) >> 1;
    if (length >= 128)
      bytes.copyWithin(to + Math.ceil((32 - Math.clz32(length)) / 7), to + 1, to + 1 + length);
    this.#offsets[(this.#rows = row + 1)] = writeVarint(bytes, to, length) + length;
    return next;
  }
}
