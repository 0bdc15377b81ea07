import { columnKey, identify, mapColumns, type Mapping, type Skipped } from '../layouts/columns.js';
import { splitFields } from './csv.js';
import type { Expand } from '../../schemas/datasets/definition.js';
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { Row } from '../../schemas/values/fields.js';
import { memberText, parseObject } from './json.js';
import { layoutNamed, type Layout } from '../layouts/layouts.js';
import type { Conventions, ParseState } from '../../schemas/values/conventions.js';
import { loneRecordChecks, unitMapOf } from '../layouts/lone-records.js';
import { rowChecks, type RowCheck } from '../layouts/row-checks.js';
import { canonical } from '../../schemas/values/spellings.js';
import { Memo } from '../../support/memo.js';
import { addNumber, NEVER_MINED } from './block-numbers.js';
import { droppedFieldWarner } from './dropped-fields.js';
import { eachRecord } from './split.js';
import { quoted, rejectReason, Validator, type RejectReason } from './validate.js';

/** Where a record is. The decoder reuses this object, so copy what must outlive the call. */
export interface Place {
  index: number;
  line: number;
  raw: string;
  /** How many equal transactions with no hash came before this one in its source. */
  occurrence: number;
}

/** Every record that is not blank ends in at least one of the first three calls. */
export interface Visitor {
  row(row: Row, place: Place): void;
  reject?(why: RejectReason, place: Place, unsettled?: keyof Conventions): void;
  skip?(kind: string): void;
  warn?(warning: string): void;
}

const ROUNDED_WARNING =
  'rows have a number in scientific notation. It was read exactly as written, but a spreadsheet has probably lost digits';

const TYPES = new Map(
  DATASETS.flatMap((dataset) => {
    const { noun, json } = definitionOf(dataset);
    return [noun, ...(json?.types ?? [])].map((type) => [type, dataset] as const);
  }),
);

/** For records with this `type` that are not loaded. */
export function skippedAs(type: string): Skipped {
  return { skipped: `${type.replace('_', ' ')}s` };
}

/** What ethereum-etl's `type` member says that a record is, among those that should be `expected`. */
export function kindOfType(type: string, expected?: Dataset): Dataset | Skipped | undefined {
  if (expected && definitionOf(expected).json?.ownsType) return undefined;
  return TYPES.get(type) ?? (type === 'geth_trace' ? skippedAs(type) : undefined);
}

function isBlank(text: string): boolean {
  return text.trim() === '';
}

/** Takes one record of a message, with its index there and its line in the source. */
export type RecordReader = (raw: string, index: number, line: number) => void;

/** By the index of a record, how many equal ones came before it. Absent for a source that has identities. */
export function occurrencesOf(envelope: Envelope | undefined): Map<number, number> | undefined {
  const occurrences = (envelope?.decimalMark === ',' && envelope.commaRepeats) || envelope?.repeats;
  return occurrences && new Map(occurrences);
}

/** How the records with one set of columns are read. */
export interface RowMapper {
  mapping: Mapping;
  checks: RowCheck[];
  /** Where a record is not one row. */
  expand?: Expand;
  /** For what `expand` reads besides the fields. */
  inputs?: Validator;
}

/** Turns the messages of one dataset into validated rows. It keeps what it learns about their columns. */
export class ReferenceDecoder {
  /** The database's, to which a record with no envelope is held. */
  chain: string | undefined;
  readonly #validator: Validator;
  readonly #mappers = new Memo<RowMapper>(256);
  #last: { envelope?: Envelope; columns: string[]; mapper: RowMapper } | undefined;

  constructor(readonly dataset: Dataset) {
    const { schema, amounts, dispensable } = definitionOf(dataset);
    this.#validator = new Validator(schema, amounts, dispensable);
  }

  /** With no envelope, `text` is JSON, one record a line. */
  decode(text: string, envelope: Envelope | undefined, visitor: Visitor): void {
    eachRecord(text, envelope, this.recordReader(envelope, visitor));
  }

  recordReader(envelope: Envelope | undefined, visitor: Visitor): RecordReader {
    const repeats = occurrencesOf(envelope);
    const batchIndexes = new Map(envelope?.batchIndexes);
    const { surrogateKey, identity, normalize, fillIn, isMined } = definitionOf(this.dataset);
    // The producer has numbered the equal rows of a source only if that has no identities at all.
    const needed = surrogateKey && envelope && !repeats ? identity[0] : undefined;
    const state: ParseState = { dateOrder: envelope?.dateOrder, decimalMark: envelope?.decimalMark };
    const place: Place = { index: 0, line: 0, raw: '', occurrence: 0 };
    const onDropped = droppedFieldWarner(this.dataset, envelope, place, visitor);

    return (raw, index, line) => {
      place.index = index;
      place.line = line;
      place.raw = raw;
      place.occurrence = repeats?.get(index) ?? 0;
      state.unsettled = state.rounded = undefined;
      const row =
        envelope?.format === 'csv'
          ? this.#readCsv(envelope, place, state, visitor)
          : this.#readJson(envelope, place, state, visitor);
      if (!row) return;
      if (envelope?.times) this.#addTime(row, envelope.times, state);
      const skipped = fillIn?.(row);
      if (skipped) return void visitor.skip?.(skipped);
      if (batchIndexes.has(index)) row.batch_index = String(batchIndexes.get(index));
      const unplaced =
        envelope?.numbers || envelope?.unnumbered ? addNumber(row, envelope, state) : undefined;

      const { expand, inputs } = this.#last!.mapper;
      const unread = unplaced ?? inputs?.check(row, state);
      for (const each of expand && !unread ? expand(row, (kind) => visitor.skip?.(kind)) : [row]) {
        if (normalize && each[normalize.given] !== '') normalize.apply(each, state);
        const why =
          unread ??
          this.#validator.check(each, state, onDropped) ??
          (isMined && each.block_number === '0' ? NEVER_MINED : undefined) ??
          (needed && each[needed] === ''
            ? rejectReason(`${needed} must be present, as in the other rows of its source`, 'it is empty')
            : undefined);
        if (!why) visitor.row(each, place);
        else if (this.#isHeader(envelope, raw)) return void visitor.skip?.('repeated header lines');
        else visitor.reject?.(why, place, state.unsettled);
      }
      if (state.rounded) visitor.warn?.(ROUNDED_WARNING);
    };
  }

  #readCsv(envelope: Envelope, place: Place, state: ParseState, visitor: Visitor): Row | undefined {
    const columns = envelope.columns ?? [];
    const values = splitFields(place.raw, envelope.delimiter ?? ',');
    if (!values)
      return void visitor.reject?.(rejectReason('a quote must close, at the end of its field', ''), place);
    if (values.every(isBlank)) return undefined;
    // Spreadsheets add empty columns at the right, to the header or to the rows.
    if (values.length !== columns.length) {
      const surplus =
        values.length > columns.length ? values.slice(columns.length) : columns.slice(values.length);
      if (!surplus.every(isBlank)) {
        return void visitor.reject?.(
          rejectReason(`a row must have ${columns.length} fields`, `this has ${values.length}`),
          place,
        );
      }
    }
    // Elsewhere a header is noticed when it fails validation, which a record that expands to no row never does.
    if (definitionOf(this.dataset).expand && this.#isHeader(envelope, place.raw))
      return void visitor.skip?.('repeated header lines');
    return this.#toRow(this.mapperFor(envelope, columns), values, place, state, visitor, envelope);
  }

  #readJson(
    envelope: Envelope | undefined,
    place: Place,
    state: ParseState,
    visitor: Visitor,
  ): Row | undefined {
    if (isBlank(place.raw)) return undefined;
    let record: Record<string, unknown>;
    try {
      record = parseObject(place.raw);
    } catch (error) {
      return void visitor.reject?.(
        rejectReason('a record must be a JSON object', (error as Error).message.slice(0, 120)),
        place,
      );
    }
    const kind = typeof record.type === 'string' ? kindOfType(record.type, this.dataset) : undefined;
    if (typeof kind === 'object') return void visitor.skip?.(kind.skipped);
    if (kind && kind !== this.dataset) {
      if (definitionOf(kind).bestEffort) return void visitor.skip?.(skippedAs(record.type as string).skipped);
      const why = rejectReason(
        `a record here must be one of the ${this.dataset}`,
        `its type is ${quoted(String(record.type))}`,
        `Send it to the ${kind} topic.`,
      );
      return void visitor.reject?.(why, place);
    }
    if (Number.isSafeInteger(record.occurrence) && !envelope) place.occurrence = record.occurrence as number;
    const values = Object.values(record).map((value) => memberText(value));
    return this.#toRow(
      this.mapperFor(envelope, Object.keys(record)),
      values,
      place,
      state,
      visitor,
      envelope,
    );
  }

  #toRow(
    { mapping, checks }: RowMapper,
    values: string[],
    place: Place,
    state: ParseState,
    visitor: Visitor,
    envelope: Envelope | undefined,
  ): Row | undefined {
    for (const { index, check } of checks) {
      const fault = check(values[index] ?? '');
      if (!fault) continue;
      if ('skipped' in fault) visitor.skip?.(fault.skipped);
      else if (this.#isHeader(envelope, place.raw)) visitor.skip?.('repeated header lines');
      else visitor.reject?.(fault, place);
      return undefined;
    }
    return mapping.toRow(values, state);
  }

  mapperFor(envelope: Envelope | undefined, columns: string[]): RowMapper {
    const last = this.#last;
    const same =
      last &&
      (last.columns === columns ||
        (last.columns.length === columns.length && last.columns.every((column, i) => column === columns[i])));
    if (same && last.envelope === envelope) return last.mapper;

    const { layout: name, map, units, chain, constants, unopened } = envelope ?? {};
    const key = JSON.stringify([!envelope, name, columns, map, units, chain, constants, unopened]);
    const mapper = this.#mappers.get(key, () => {
      const layout =
        layoutNamed(this.dataset, name ?? '') ?? (identify(columns, this.dataset, map) as Layout);
      const mapping = mapColumns(layout, columns, envelope ?? { map: unitMapOf(layout, columns) });
      const unsurveyed = envelope ? [] : loneRecordChecks(layout, columns, mapping, () => this.chain);
      return {
        mapping,
        checks: [...rowChecks(layout, columns, envelope), ...unsurveyed],
        expand: layout.encoding?.decode ?? definitionOf(this.dataset).expand,
        inputs: layout.encoding && new Validator(layout.encoding.schema),
      };
    });
    this.#last = { envelope, columns, mapper };
    return mapper;
  }

  /** Files that were joined end to end repeat their header. */
  #isHeader(envelope: Envelope | undefined, raw: string): boolean {
    return (
      envelope?.columns !== undefined &&
      raw.length < 4096 &&
      columnKey(raw) === columnKey(envelope.columns.join(''))
    );
  }

  #addTime(row: Row, times: Record<string, string>, state: ParseState): void {
    const { time, block } = definitionOf(this.dataset);
    if (!time || !block) return;
    const number = canonical('uint32', row[block]!, state);
    row[time] ||= (Object.hasOwn(times, number) ? times[number] : times['*']) ?? '';
  }
}
