import type { RowMapper } from '../reference/decoder.js';
import type { FieldBinding } from '../layouts/field-bindings.js';
import type { ParseState } from '../../schemas/values/conventions.js';
import { canonical } from '../../schemas/values/spellings.js';
import type { Column } from './column.js';
import type { Rows } from './rows.js';

const SELECTORS = /^[0-9a-fx,]*$/;

/** How the cells of a source's records reach the columns. */
export class ColumnPlan {
  /** By cell, the column that reads its bytes. */
  readonly direct: (Column | undefined)[];
  /** By cell, whether it is needed as a string, which the scanner then puts in `texts`. */
  readonly isText: boolean[];
  readonly texts: string[];
  readonly #computed: { column: Column; binding: FieldBinding }[] = [];
  readonly #checks: RowMapper['checks'];
  /** The columns that every row must fill. */
  readonly required: Column[];

  constructor(
    private readonly rows: Rows,
    mapper: RowMapper,
    cells: number,
  ) {
    this.direct = Array.from({ length: cells }, () => undefined);
    this.#checks = mapper.checks.filter(({ passesPlain }) => !passesPlain);
    this.isText = this.direct.map((_, cell) => this.#checks.some(({ index }) => index === cell));
    this.texts = this.direct.map(() => '');
    for (const [name, binding] of mapper.mapping.found) {
      const [column, cell] = [rows.column(name), binding.indexes[0]!];
      if (!binding.compute && !column.isText && !this.direct[cell]) this.direct[cell] = column;
      else {
        this.#computed.push({ column, binding });
        for (const index of binding.indexes) this.isText[index] = true;
      }
    }
    this.required = rows.columns.filter(
      ({ field }) => !field.optional && (field.kind !== 'text' || field.accepts?.test('') === false),
    );
  }

  /** Whether no cell is checked or worked out as a string. */
  get isDirect(): boolean {
    return this.#computed.length === 0 && this.#checks.length === 0;
  }

  /** Runs the checks, and fills the fields that are worked out from `texts`. False leaves the record to zod. */
  compute(state: ParseState): boolean {
    const { texts, rows } = this;
    for (const { index, check } of this.#checks) if (check(texts[index]!)) return false;
    for (const { column, binding } of this.#computed) {
      state.unsettled = state.rounded = undefined;
      const { kind, accepts } = column.field;
      let text = binding.compute ? binding.compute(texts, state) : texts[binding.indexes[0]!]!;
      if (column.isText) text = canonical(kind, text, state);
      if (state.unsettled || state.rounded || (kind === 'selectors' && !SELECTORS.test(text))) return false;
      if (accepts?.test(text) === false || !rows.put(column, text)) return false;
    }
    return true;
  }

  isComplete(): boolean {
    const row = this.rows.count;
    for (const column of this.required) if (column.absent[row] === 1) return false;
    return true;
  }
}
