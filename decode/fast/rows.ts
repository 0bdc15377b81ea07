import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Row } from '../../schemas/values/fields.js';
import { Column } from './column.js';
import { inputOf } from './values.js';

const FIRST_ROWS = 256;

/** Valid rows of one dataset in their stored form, a column for each field. Its memory is used again and again. */
export class Rows {
  readonly columns: Column[];
  /** The whole rows, and so the index of the one that is being written. */
  count = 0;
  #capacity = 0;
  /** No row from here on has been written ahead. */
  #reserved = 0;
  /** Holds the text of this row's values that are not read from a message. */
  #scratch = inputOf(new ArrayBuffer(4096));
  #scratchEnd = 0;

  constructor(dataset: Dataset) {
    this.columns = definitionOf(dataset).fields.map((field) => new Column(field));
    this.#resize(FIRST_ROWS);
  }

  column(name: string): Column {
    return this.columns.find(({ field }) => field.name === name)!;
  }

  /** Gives the row a value. False if the text is not one that the column reads. */
  put(column: Column, text: string): boolean {
    if (text === '') return column.field.optional || column.field.kind === 'text';
    if (this.#scratchEnd + text.length * 3 > this.#scratch.bytes.length)
      [this.#scratch, this.#scratchEnd] = [inputOf(new ArrayBuffer(4096 + text.length * 6)), 0];
    const start = this.#scratchEnd;
    const end = (this.#scratchEnd += this.#scratch.bytes.write(text, start));
    return column.read(this.#scratch, start, end, this.count) === end;
  }

  /** Gives the row the values of one that its schema has accepted. */
  putAll(row: Row): void {
    for (const column of this.columns) {
      const { name } = column.field;
      if (!this.put(column, row[name]!)) throw new Error(`A valid ${name} could not be stored: ${row[name]}`);
    }
  }

  /** Makes room for this many rows to be written ahead, before each is kept. */
  reserve(rows: number): void {
    this.#reserved = this.count + rows;
    while (this.#capacity <= this.#reserved) this.#resize(this.#capacity * 2);
  }

  /** Ends the row. */
  keep(): void {
    this.#scratchEnd = 0;
    if (++this.count === this.#capacity) this.#resize(this.#capacity * 2);
  }

  /** Starts the row again. */
  drop(): void {
    this.#scratchEnd = 0;
    for (const column of this.columns) column.clear(this.count, this.count + 1);
  }

  clear(): void {
    for (const column of this.columns) column.clear(0, Math.max(this.count + 1, this.#reserved));
    this.count = this.#reserved = 0;
  }

  #resize(rows: number): void {
    this.#capacity = rows;
    for (const column of this.columns) column.resize(rows);
  }
}
