// The quick way from a message to stored rows: one pass over its bytes, which makes no strings for plain columns.
// It only ever accepts. Any record that it does not is given to the Decoder, where zod judges it.
import { countByte } from '../../support/bytes.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import {
  Decoder,
  kindOfType,
  numberingOf,
  type Place,
  type Reader,
  type RecordReader,
  type Visitor,
} from '../reference/decoder.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { Reading } from '../../schemas/values/conventions.js';
import { eachRecord } from '../reference/split.js';
import type { Column } from './column.js';
import { PLAIN_DELIMITERS, scanCsv } from './csv.js';
import { scanJson, shapeOf, type Shape } from './json.js';
import { PlainRows, type Needs } from './simd.js';
import { Plan } from './plan.js';
import { Rows } from './rows.js';
import { inputOf, NONE, type Input } from './values.js';

export interface RowVisitor extends Omit<Visitor, 'row'> {
  /** The row is at `rows.count`, and is kept when this returns. `place.raw` is not set. */
  row(place: Place): void;
}

/** A shape, with its plan for the envelope that it was last used with. */
interface KnownShape extends Shape {
  planned?: { envelope: Envelope | undefined; plan: Plan | undefined; occurrenceAt: number };
}

const [LINE_FEED, QUOTE] = [10, 34];
const MAX_SHAPES = 8;
/** After this many records in a row that went to zod, only one in as many is tried. */
const MAX_MISSES = 32;
/** A run of plain rows repays its start from about this length. After a shorter one, as many are read one by one. */
const LEAST_RUN = 4;

export class BytePass {
  readonly rows: Rows;
  /** How many records have been left to zod. */
  judged = 0;
  /** How many have been read in runs of plain rows. */
  plain = 0;
  readonly #decoder: Decoder;
  readonly #plans = new WeakMap<Reader, Plan>();
  /** The latest to fit comes first. */
  readonly #shapes: KnownShape[] = [];
  readonly #place: Place = { index: 0, line: 0, raw: '', occurrence: 0 };
  /** The identity, where a row may go without it. */
  readonly #identity: Column | undefined;
  /** What stands in for it then. */
  readonly #digested: Column[];
  /** A row that has this is left to zod. */
  readonly #restated: Column | undefined;
  readonly #timing: [time: Column, block: Column] | undefined;
  #input = inputOf(new ArrayBuffer(0));

  constructor(readonly dataset: Dataset) {
    const { digest, identity, time, block, restates } = definitionOf(dataset);
    this.rows = new Rows(dataset);
    this.#decoder = new Decoder(dataset);
    this.#identity = digest && this.rows.column(identity[0]!);
    this.#digested = digest?.of.map((name) => this.rows.column(name)) ?? [];
    this.#restated = restates && this.rows.column(restates.given);
    this.#timing = time && block ? [this.rows.column(time), this.rows.column(block)] : undefined;
  }

  /** Adds a message's valid rows to `rows`. It gives what Decoder.decode would, in the same order. */
  decode(value: Uint8Array, envelope: Envelope | undefined, visitor: RowVisitor): void {
    if (this.#input.bytes.buffer !== value.buffer) this.#input = inputOf(value.buffer);
    const [input, place, { rows }] = [this.#input, this.#place, this];
    const end = value.byteOffset + value.length;
    const isCsv = envelope?.format === 'csv';
    const { columns = [], delimiter = ',', line: firstLine = 1, lines } = envelope ?? {};
    const isPlain = isCsv && columns.length > 0 && PLAIN_DELIMITERS.includes(delimiter);
    const plan = isPlain ? this.#planFor(envelope, columns) : undefined;
    const separator = delimiter.charCodeAt(0);
    const repeats = numberingOf(envelope);
    const reading: Reading = { dateOrder: envelope?.dateOrder, decimalMark: envelope?.decimalMark };
    let judge: RecordReader | undefined;
    let misses = 0;
    const runs = plan && PlainRows.open(plan, value, separator, this.#needs(envelope));
    const keep = (index: number): void => {
      place.index = index;
      place.line = lines?.[index] ?? firstLine + index;
      visitor.row(place);
      rows.keep();
    };

    for (let at = value.byteOffset, index = 0, nextRun = 0; at < end; index++) {
      if (runs && index >= nextRun) {
        const length = runs.read(at, rows);
        for (let row = 0; row < length; row++, index++) {
          runs.locate(row);
          place.occurrence = repeats?.get(index) ?? 0;
          keep(index);
        }
        this.plain += length;
        if (length > 0) misses = 0;
        if (length < LEAST_RUN) nextRun = index + LEAST_RUN;
        at = runs.next;
        if (at >= end) break;
      }

      const line = firstLine + index;
      place.occurrence = repeats?.get(index) ?? 0;
      let next = NONE;
      if (misses < MAX_MISSES || misses % MAX_MISSES === 0) {
        if (!isCsv) next = this.#readJson(input, at, end, envelope, reading);
        else if (plan) {
          next = scanCsv(plan, input, at, end, separator, rows.count);
          if (next !== NONE && !this.#finish(plan, envelope, reading)) next = NONE;
        }
        if (next === NONE) rows.drop();
      }
      if (next !== NONE) {
        keep(index);
        at = next;
        misses = 0;
        continue;
      }

      misses++;
      judge ??= this.#judge(envelope, visitor);
      const record = lineAt(input, at, end);
      // With a quote left open, a record may run over several lines.
      if (isCsv && countByte(record, QUOTE) % 2 === 1)
        return eachRecord(input.bytes.toString('utf8', at, end), envelope, judge, { index, line });
      judge(record.toString(), index, lines?.[index] ?? line);
      at += record.length + 1;
    }
  }

  #judge(envelope: Envelope | undefined, visitor: RowVisitor): RecordReader {
    const read = this.#decoder.recordReader(envelope, {
      row: (row, place) => {
        this.rows.putAll(row);
        visitor.row(place);
        this.rows.keep();
      },
      reject: (...refusal) => visitor.reject?.(...refusal),
      skip: (kind) => visitor.skip?.(kind),
      warn: (warning) => visitor.warn?.(warning),
    });
    return (...record) => (this.judged++, read(...record));
  }

  #planFor(envelope: Envelope | undefined, columns: string[]): Plan | undefined {
    const reader = this.#decoder.readerFor(envelope, columns);
    if (reader.expand) return undefined;
    if (!this.#plans.has(reader)) this.#plans.set(reader, new Plan(this.rows, reader, columns.length));
    return this.#plans.get(reader);
  }

  /** A plain row is one that `#finish` would accept as it is. */
  #needs(envelope: Envelope | undefined): Needs {
    const isNumbered = envelope?.repeats !== undefined;
    const required = [this.#timing?.[0], isNumbered ? undefined : this.#identity];
    return {
      required: required.filter((column) => column !== undefined),
      unwanted: this.#restated,
      located: isNumbered ? this.#digested : [],
    };
  }

  /** Completes a row that has been scanned. False leaves it to zod. */
  #finish(plan: Plan, envelope: Envelope | undefined, reading: Reading): boolean {
    const row = this.rows.count;
    if (!plan.compute(reading) || this.#restated?.absent[row] === 0) return false;
    if (this.#timing?.[0].absent[row] === 1 && envelope?.times) {
      const [time, block] = this.#timing;
      if (block.absent[row] === 1) return false;
      const { times } = envelope;
      if (!this.rows.put(time, times[block.data.view.getUint32(row * 4, true)] ?? times['*'] ?? ''))
        return false;
    }
    // Only a source whose equal rows have been numbered may lack identities.
    if (this.#identity?.absent[row] === 1 && envelope && !envelope.repeats) return false;
    return plan.isComplete();
  }

  #readJson(input: Input, at: number, end: number, envelope: Envelope | undefined, reading: Reading): number {
    const shapes = this.#shapes;
    for (let index = 0; index < shapes.length; index++) {
      const next = this.#readShaped(shapes[index]!, input, at, end, envelope, reading);
      if (next !== NONE && index > 0) shapes.unshift(...shapes.splice(index, 1));
      if (next !== NONE) return next;
      this.rows.drop();
    }
    const shape = shapeOf(input, at, at + lineAt(input, at, end).length);
    if (!shape || shapes.some(({ between }) => between.bytes.equals(shape.between.bytes))) return NONE;
    if (shapes.unshift(shape) > MAX_SHAPES) shapes.pop();
    return this.#readShaped(shape, input, at, end, envelope, reading);
  }

  #readShaped(
    shape: KnownShape,
    input: Input,
    at: number,
    end: number,
    envelope: Envelope | undefined,
    reading: Reading,
  ): number {
    if (!shape.planned || shape.planned.envelope !== envelope)
      shape.planned = this.#planShape(shape, envelope);
    const { plan, occurrenceAt } = shape.planned;
    if (!plan) return NONE;
    const next = scanJson(plan, shape, input, at, end, this.rows.count);
    if (next === NONE) return NONE;
    if (shape.type !== undefined) plan.texts[shape.keys.indexOf('type')] = shape.type;
    if (!this.#finish(plan, envelope, reading)) return NONE;
    if (occurrenceAt < 0) return next;
    if (!/^\d{1,15}$/.test(plan.texts[occurrenceAt]!)) return NONE;
    this.#place.occurrence = Number(plan.texts[occurrenceAt]);
    return next;
  }

  #planShape({ keys, type }: Shape, envelope: Envelope | undefined): NonNullable<KnownShape['planned']> {
    const plan = this.#planFor(envelope, keys);
    const occurrenceAt = envelope ? -1 : keys.indexOf('occurrence');
    if (plan && occurrenceAt >= 0) plan.isText[occurrenceAt] = true;
    const isOwn = (kindOfType(type ?? '') ?? this.dataset) === this.dataset;
    return { envelope, occurrenceAt, plan: isOwn && !plan?.direct[keys.indexOf('type')] ? plan : undefined };
  }
}

const passes = new Map<Dataset, BytePass>();

/** This thread's pass for a dataset, with no rows. They are the caller's until it next yields to other code. */
export function emptyPass(dataset: Dataset): BytePass {
  const pass = passes.get(dataset) ?? new BytePass(dataset);
  passes.set(dataset, pass);
  pass.rows.clear();
  return pass;
}

/** Without its line feed. */
function lineAt({ bytes }: Input, at: number, end: number): Buffer {
  const rest = bytes.subarray(at, end);
  const length = rest.indexOf(LINE_FEED);
  return length < 0 ? rest : rest.subarray(0, length);
}
