// Most CSV rows are plain: no quotes, times in Unix seconds, and each cell its column's value as it stands. The
// WebAssembly of wasm/ scans those, 16 bytes at a time. Like the rest of the fast decoder it can only accept.
import { readFileSync } from 'node:fs';
import { DIGITS, STANDARDS, type Kind } from '../../schemas/values/fields.js';
import { VARINT_BYTES, type Column } from './column.js';
import type { ColumnPlan } from './plan.js';
import type { Rows } from './rows.js';
import { inputOf, type Input } from './values.js';
import * as Cell from './wasm/cell.js';

interface Scanner {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  free: { value: number };
  next: { value: number };
  scan(first: number, last: number, at: number, end: number, delimiter: number, most: number): number;
}

/** Node's types leave this global out. */
declare const WebAssembly: {
  validate(code: Uint8Array): boolean;
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: Scanner };
};

const READERS: Partial<Record<Kind, number>> = {
  uint32: Cell.INTEGER,
  uint64: Cell.INTEGER,
  uint128: Cell.INTEGER,
  uint256: Cell.INTEGER,
  address: Cell.FIXED_HEX,
  hash: Cell.FIXED_HEX,
  bytes: Cell.HEX,
  seconds: Cell.SECONDS,
  flag: Cell.FLAG,
  standard: Cell.WORD,
};
const MOST_DIGITS: Partial<Record<Kind, number>> = { ...DIGITS, seconds: 10 };
const WORDS = Buffer.from(`${STANDARDS.map((word) => String.fromCharCode(word.length) + word).join('')}\0`);

/** Few enough for their columns to stay in the processor's cache. */
const SCAN_ROWS = 1024;
/** A longer message would leave the scanner holding its memory for good. */
const MOST_BYTES = 4 * 1024 * 1024;
const PAGE_BYTES = 65_536;
const LINE_FEED = 10;

const code = readFileSync(new URL('wasm/scan.wasm', import.meta.url));
/** None on a processor without SIMD. */
const scanner = WebAssembly.validate(code)
  ? new WebAssembly.Instance(new WebAssembly.Module(code)).exports
  : undefined;

/** What the dataset asks of a row's columns, beyond what its plan does. */
export interface Needs {
  /** A row is not plain without these, or with the other. */
  required: Column[];
  unwanted: Column | undefined;
  /** A column of 32 bits that is not 0 in a plain row. */
  nonZero: Column | undefined;
  /** Those whose text `locate` is to find. */
  located: Column[];
}

/** The plain rows of one message. It is valid until another is opened on this thread. */
export class SimdScanner {
  /** The scanner's memory. */
  readonly #input: Input;
  readonly #cells: number;
  /** Where the message is in the scanner's memory. */
  readonly #text: number;
  /** Where the values of `nonZero` are written. */
  readonly #nonZero: number | undefined;
  readonly #located: { column: Column; spans: number }[] = [];

  /** Undefined where no row of the message can be plain. */
  static open(plan: ColumnPlan, value: Uint8Array, delimiter: number, needs: Needs): SimdScanner | undefined {
    const required = [...plan.required, ...needs.required];
    const isPlain = plan.isDirect && required.every((column) => plan.direct.includes(column));
    if (!scanner || !isPlain || value.length > MOST_BYTES) return undefined;
    return new SimdScanner(scanner, plan.direct, value, delimiter, { ...needs, required });
  }

  private constructor(
    private readonly scanner: Scanner,
    private readonly columns: (Column | undefined)[],
    private readonly value: Uint8Array,
    private readonly delimiter: number,
    { required, unwanted, nonZero, located }: Needs,
  ) {
    let top = scanner.free.value;
    const take = (bytes: number): number => {
      const start = Math.ceil(top / 16) * 16;
      top = start + bytes + Cell.SLACK;
      return start;
    };
    this.#cells = take(columns.length * Cell.CELL_BYTES);
    const words = take(WORDS.length);
    this.#text = take(value.length + 1);
    const cells = columns.map((column): Record<number, number> => {
      if (!column || column === unwanted) return { [Cell.READER]: column ? Cell.NOTHING : Cell.SKIP };
      const { kind } = column.field;
      return {
        [Cell.READER]: READERS[kind]!,
        [Cell.WIDTH]: column.width,
        [Cell.LIMIT]: MOST_DIGITS[kind] ?? words,
        [Cell.IS_REQUIRED]: Number(required.includes(column)),
        [Cell.DATA]: take(column.width * SCAN_ROWS || value.length + VARINT_BYTES * SCAN_ROWS),
        [Cell.ABSENT]: take(SCAN_ROWS),
        [Cell.OFFSETS]: take(column.width ? 0 : (SCAN_ROWS + 1) * 4),
        [Cell.SPANS]: located.includes(column) ? take(SCAN_ROWS * 8) : 0,
      };
    });

    this.#nonZero = nonZero && cells[columns.indexOf(nonZero)]?.[Cell.DATA];

    const lacking = top - scanner.memory.buffer.byteLength;
    if (lacking > 0) scanner.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    this.#input = inputOf(scanner.memory.buffer);
    const memory = this.#input.bytes;
    memory.fill(0, this.#cells, words);
    for (const [index, cell] of cells.entries()) {
      for (const offset in cell)
        memory.writeUInt32LE(cell[offset]!, this.#cells + index * Cell.CELL_BYTES + Number(offset));
      if (cell[Cell.OFFSETS]) memory.writeUInt32LE(0, cell[Cell.OFFSETS]);
      if (cell[Cell.SPANS]) this.#located.push({ column: columns[index]!, spans: cell[Cell.SPANS] });
    }
    memory.set(WORDS, words);
    memory.set(value, this.#text);
    memory[this.#text + value.length] = LINE_FEED;
  }

  /** Where the last scan ended, as a place in the memory of the message. */
  get next(): number {
    return this.scanner.next.value - this.#text + this.value.byteOffset;
  }

  /** Writes the plain rows from `at` on into `rows`, after their count, and returns how many. None is kept yet. */
  read(at: number, rows: Rows): number {
    const { columns, value } = this;
    const [memory, first, text] = [this.#input.bytes, this.#cells, this.#text];
    const last = first + (columns.length - 1) * Cell.CELL_BYTES;
    const start = text + at - value.byteOffset;
    const scan = (most: number): number =>
      this.scanner.scan(first, last, start, text + value.length, this.delimiter, most);
    let count = scan(SCAN_ROWS);
    const zeroAt = this.#nonZero ? new Uint32Array(memory.buffer, this.#nonZero, count).indexOf(0) : -1;
    if (zeroAt >= 0) count = scan(zeroAt);
    if (count === 0) return 0;
    rows.reserve(count);
    for (let index = 0, cell = first; index < columns.length; index++, cell += Cell.CELL_BYTES) {
      if (memory[cell + Cell.IS_USED] === 0) continue;
      memory[cell + Cell.IS_USED] = 0;
      const column = columns[index]!;
      const [data, absent] = [memory.readUInt32LE(cell + Cell.DATA), memory.readUInt32LE(cell + Cell.ABSENT)];
      const offsets = column.width
        ? undefined
        : new Uint32Array(memory.buffer, memory.readUInt32LE(cell + Cell.OFFSETS), count + 1);
      const values = memory.subarray(data, data + (offsets?.[count] ?? count * column.width));
      column.putRows(rows.count, memory.subarray(absent, absent + count), values, offsets);
    }
    return count;
  }

  /** Tells the located columns where their text is in this row of the last scan, as if they had just read it. */
  locate(row: number): void {
    const input = this.#input;
    for (const { column, spans } of this.#located) {
      if (column.readFrom !== input) column.readFrom = input;
      column.start = input.view.getInt32(spans + row * 8, true);
      column.end = input.view.getInt32(spans + row * 8 + 4, true);
    }
  }
}
