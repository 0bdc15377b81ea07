import { z } from 'zod';
import { readAmount } from '../../schemas/values/amounts.js';
import { fieldsOf, type Field, type Row, type Schema } from '../../schemas/values/fields.js';
import type { ParseState } from '../../schemas/values/conventions.js';
import { canonical } from '../../schemas/values/spellings.js';

/** Why a record was refused. `rule` is the same for every record that breaks it; `reason` adds the value. */
export interface RejectReason {
  rule: string;
  reason: string;
}

export const CONVENTION_FLAGS = {
  dateOrder: '--date-order mdy or --date-order dmy',
  decimalMark: '--decimal-mark . or --decimal-mark ,',
};

export function rejectReason(
  rule: string,
  detail: string,
  nextStep = 'Correct the row and send it again.',
): RejectReason {
  return { rule, reason: `${rule}${detail && `, but ${detail}`}. ${nextStep}` };
}

export function quoted(value: string): string {
  return JSON.stringify(value.length > 90 ? `${value.slice(0, 90)}…` : value);
}

/** memberText ends the text of a JSON object or list with two commas. That text is not in the source. */
function described(value: string): string {
  return value.endsWith(',,') ? 'an object or a list' : quoted(value);
}

export interface DroppedField {
  name: string;
  rule: string;
  /** As a message shows it. */
  value: string;
}

const compiled = new Map<Schema, z.ZodType>();

/** Validates the rows of one message with zod, first bringing other spellings into canonical form. */
export class Validator {
  readonly #schema: z.ZodType;
  readonly #fields: Field[];
  readonly #amounts: string[];
  // Fields that have needed respelling. Doing those up front spares zod a failure, which is slow, a row.
  readonly #respelled: Field[];

  /** `amounts` are the fields in wei. */
  constructor(
    schema: Schema,
    amounts: string[] = [],
    private readonly dispensable: string[] = [],
  ) {
    if (!compiled.has(schema)) compiled.set(schema, z.compile(schema));
    this.#schema = compiled.get(schema)!;
    this.#fields = fieldsOf(schema);
    this.#amounts = amounts;
    this.#respelled = this.#fields.filter(({ kind }) => kind === 'text' || kind === 'selectors');
  }

  /** Rewrites `row` in canonical form, or says why it cannot be. A dispensable field with a fault is emptied. */
  check(row: Row, state: ParseState, onDropped?: (fault: DroppedField) => void): RejectReason | undefined {
    for (const field of this.#respelled) row[field.name] = this.#respell(field, row, state);
    if (z.validate(this.#schema, row as unknown)) return undefined;
    const { error } = this.#schema.safeParse(row);
    if (!error) return undefined;

    const failed = new Set(error.issues.map(({ path }) => path[0]));
    const fresh = this.#fields.filter((field) => failed.has(field.name) && !this.#respelled.includes(field));
    this.#respelled.push(...fresh);
    for (const field of fresh) row[field.name] = this.#respell(field, row, state);
    const faults = ((fresh.length > 0 ? this.#schema.safeParse(row).error : error)?.issues ?? []).map(
      ({ path, message }) => {
        const field = this.#fields.find(({ name }) => name === path[0])!;
        const alone: ParseState = { ...state, unsettled: undefined };
        this.#respell(field, row, alone);
        return { name: field.name, message, unsettled: alone.unsettled };
      },
    );
    const fatal = faults.filter(({ name, unsettled }) => unsettled ?? !this.dispensable.includes(name));
    // A plain fault goes first, since no flag would mend that row.
    const fault = fatal.find(({ unsettled }) => !unsettled) ?? fatal[0];
    if (!fault) {
      for (const { name, message } of faults) {
        if (row[name] !== '') onDropped?.({ name, rule: message, value: described(row[name]!) });
        row[name] = '';
      }
      return undefined;
    }

    const { name, message, unsettled } = fault;
    const value = row[name]!;
    state.unsettled = unsettled;
    if (value === '') return rejectReason(`${name} must be present`, 'it is empty');
    if (unsettled) {
      return rejectReason(
        `${name} must have one reading`,
        `${quoted(value)} has two`,
        `Send it again with ${CONVENTION_FLAGS[unsettled]}.`,
      );
    }
    const isFraction = this.#amounts.includes(name) && /^\d*\.\d+$/.test(value);
    return rejectReason(
      `${name} ${message}`,
      `it is ${described(value)}`,
      isFraction
        ? 'Correct the row. If the column is not in wei, load it again with --unit and --replace.'
        : undefined,
    );
  }

  #respell({ name, kind }: Field, row: Row, state: ParseState): string {
    const text = canonical(kind, row[name]!, state);
    return this.#amounts.includes(name) && /[a-z]$/i.test(text) ? readAmount(text, state) : text;
  }
}
