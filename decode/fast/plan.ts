import type { Reader } from '../reference/decoder.js';
import type { Feed } from '../layouts/field-sources.js';
import type { Reading } from '../../schemas/values/conventions.js';
import { canonical } from '../../schemas/values/spellings.js';
import type { Column } from './column.js';
import type { Rows } from './rows.js';

const SELECTORS = /^[0-9a-fx,]*$/;

/** How the cells of a source's records reach the columns. */
export class Plan {
  /** By cell, the column that reads its bytes. */
  readonly direct: (Column | undefined)[];
  /** By cell, whether it is needed as a string, which the scanner then puts in `texts`. */
  readonly isText: boolean[];
  readonly texts: string[];
  readonly #computed: { column: Column; feed: Feed }[] = [];
  /** The columns that every row must fill. */
  readonly required: Column[];

  constructor(
    private readonly rows: Rows,
    private readonly reader: Reader,
    cells: number,
  ) {
    this.direct = Array.from({ length: cells }, () => undefined);
    this.isText = this.direct.map((_, cell) => reader.checks.some(({ index }) => index === cell));
    this.texts = this.direct.map(() => '');
    for (const [name, feed] of reader.mapping.found) {
      const [column, cell] = [rows.column(name), feed.indexes[0]!];
      if (!feed.compute && !column.isText && !this.direct[cell]) this.direct[cell] = column;
      else {
        this.#computed.push({ column, feed });
        for (const index of feed.indexes) this.isText[index] = true;
      }
    }
    this.required = rows.columns.filter(({ field }) => !field.optional && field.kind !== 'text');
  }

  /** Whether no cell is checked or worked out as a string. */
  get isDirect(): boolean {
    return this.#computed.length === 0 && this.reader.checks.length === 0;
  }

  /** Runs the checks, and fills the fields that are worked out from `texts`. False leaves the record to zod. */
  compute(reading: Reading): boolean {
    const { texts, rows } = this;
    for (const { index, check } of this.reader.checks) if (check(texts[index]!)) return false;
    for (const { column, feed } of this.#computed) {
      reading.unsettled = reading.rounded = undefined;
      const { kind } = column.field;
      let text = feed.compute ? feed.compute(texts, reading) : texts[feed.indexes[0]!]!;
      if (column.isText) text = canonical(kind, text, reading);
      if (reading.unsettled || reading.rounded || (kind === 'selectors' && !SELECTORS.test(text)))
        return false;
      if (!rows.put(column, text)) return false;
    }
    return true;
  }

  isComplete(): boolean {
    const row = this.rows.count;
    for (const column of this.required) if (column.absent[row] === 1) return false;
    return true;
  }
}
