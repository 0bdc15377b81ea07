// The quick way from a message to stored rows: one pass over its bytes, which makes no strings for plain columns.
// It only ever accepts. Any record that it does not is given to the ReferenceDecoder, where zod decides.
import { countByte } from '../../support/bytes.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import {
  ReferenceDecoder,
  kindOfType,
  occurrencesOf,
  type Place,
  type RowMapper,
  type RecordReader,
  type Visitor,
} from '../reference/decoder.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { ParseState } from '../../schemas/values/conventions.js';
import { eachRecord } from '../reference/split.js';
import type { Column } from './column.js';
import { PLAIN_DELIMITERS, scanCsv } from './csv.js';
import { scanJson, shapeOf, type Shape } from './json.js';
import { SimdScanner, type Needs } from './simd.js';
import { ColumnPlan } from './plan.js';
import { Rows } from './rows.js';
import { inputOf, NONE, type Input } from './values.js';

export interface RowVisitor extends Omit<Visitor, 'row'> {
  /** The row is at `rows.count`, and is kept when this returns. `place.raw` is not set. */
  row(place: Place): void;
}

/** A shape, with its plan for the envelope that it was last used with. */
interface KnownShape extends Shape {
  planned?: { envelope: Envelope | undefined; plan: ColumnPlan | undefined; occurrenceAt: number };
}

const [LINE_FEED, QUOTE] = [10, 34];
const MAX_SHAPES = 8;
/** After this many records in a row that went to zod, only one in as many is tried. */
const MAX_MISSES = 32;
/** A scan repays its start from about this many plain rows. After a shorter one, as many are read one by one. */
const LEAST_SCAN_ROWS = 4;
/** Setting the scanner up costs what reading about this much without it does. */
const LEAST_SCAN_BYTES = 8 * 1024;

export class FastDecoder {
  readonly rows: Rows;
  /** How many records have been left to zod. */
  fallbacks = 0;
  /** How many have been read by the SIMD scanner. */
  plain = 0;
  readonly reference: ReferenceDecoder;
  readonly #plans = new WeakMap<RowMapper, ColumnPlan>();
  /** The latest to fit comes first. */
  readonly #shapes: KnownShape[] = [];
  readonly #place: Place = { index: 0, line: 0, raw: '', occurrence: 0 };
  /** The identity, where a row may go without it. */
  readonly #identity: Column | undefined;
  /** What stands in for it then. */
  readonly #surrogateFields: Column[];
  /** A row that has this is left to zod. */
  readonly #needsNormalizing: Column | undefined;
  readonly #timing: [time: Column, block: Column] | undefined;
  /** The block, where that cannot be 0. */
  readonly #minedIn: Column | undefined;
  #input = inputOf(new ArrayBuffer(0));

  /** A message shorter than `leastScanBytes` is read without the SIMD scanner. */
  constructor(
    readonly dataset: Dataset,
    private readonly leastScanBytes = 0,
  ) {
    const { surrogateKey, identity, time, block, normalize, isMined } = definitionOf(dataset);
    this.rows = new Rows(dataset);
    this.reference = new ReferenceDecoder(dataset);
    this.#identity = surrogateKey && this.rows.column(identity[0]!);
    this.#surrogateFields = surrogateKey?.of.map((name) => this.rows.column(name)) ?? [];
    this.#needsNormalizing = normalize && this.rows.column(normalize.given);
    this.#minedIn = isMined ? this.rows.column(block!) : undefined;
    this.#timing = time && block ? [this.rows.column(time), this.rows.column(block)] : undefined;
  }

  /** Adds a message's valid rows to `rows`. It gives what ReferenceDecoder.decode would, in the same order. */
  decode(value: Uint8Array, envelope: Envelope | undefined, visitor: RowVisitor): void {
    if (this.#input.bytes.buffer !== value.buffer) this.#input = inputOf(value.buffer);
    const [input, place, { rows }] = [this.#input, this.#place, this];
    const end = value.byteOffset + value.length;
    const isCsv = envelope?.format === 'csv';
    const { columns = [], delimiter = ',', line: firstLine = 1, lines } = envelope ?? {};
    const isPlain = isCsv && columns.length > 0 && PLAIN_DELIMITERS.includes(delimiter);
    const plan = isPlain ? this.#planFor(envelope, columns) : undefined;
    const separator = delimiter.charCodeAt(0);
    const repeats = occurrencesOf(envelope);
    const state: ParseState = { dateOrder: envelope?.dateOrder, decimalMark: envelope?.decimalMark };
    let fallback: RecordReader | undefined;
    let misses = 0;
    const scanner =
      plan &&
      value.length >= this.leastScanBytes &&
      SimdScanner.open(plan, value, separator, this.#needs(envelope));
    const keep = (index: number): void => {
      place.index = index;
      place.line = lines?.[index] ?? firstLine + index;
      visitor.row(place);
      rows.keep();
    };

    for (let at = value.byteOffset, index = 0, nextScan = 0; at < end; index++) {
      if (scanner && index >= nextScan) {
        const length = scanner.read(at, rows);
        for (let row = 0; row < length; row++, index++) {
          scanner.locate(row);
          place.occurrence = repeats?.get(index) ?? 0;
          keep(index);
        }
        this.plain += length;
        if (length > 0) misses = 0;
        if (length < LEAST_SCAN_ROWS) nextScan = index + LEAST_SCAN_ROWS;
        at = scanner.next;
        if (at >= end) break;
      }

      const line = firstLine + index;
      place.occurrence = repeats?.get(index) ?? 0;
      let next = NONE;
      if (misses < MAX_MISSES || misses % MAX_MISSES === 0) {
        if (!isCsv) next = this.#readJson(input, at, end, envelope, state);
        else if (plan) {
          next = scanCsv(plan, input, at, end, separator, rows.count);
          if (next !== NONE && !this.#finish(plan, envelope, state)) next = NONE;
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
      fallback ??= this.#fallback(envelope, visitor);
      const record = lineAt(input, at, end);
      // With a quote left open, a record may run over several lines.
      if (isCsv && countByte(record, QUOTE) % 2 === 1)
        return eachRecord(input.bytes.toString('utf8', at, end), envelope, fallback, { index, line });
      fallback(record.toString(), index, lines?.[index] ?? line);
      at += record.length + 1;
    }
  }

  #fallback(envelope: Envelope | undefined, visitor: RowVisitor): RecordReader {
    const read = this.reference.recordReader(envelope, {
      row: (row, place) => {
        this.rows.putAll(row);
        visitor.row(place);
        this.rows.keep();
      },
      reject: (...rejectReason) => visitor.reject?.(...rejectReason),
      skip: (kind) => visitor.skip?.(kind),
      warn: (warning) => visitor.warn?.(warning),
    });
    return (...record) => (this.fallbacks++, read(...record));
  }

  #planFor(envelope: Envelope | undefined, columns: string[]): ColumnPlan | undefined {
    const mapper = this.reference.mapperFor(envelope, columns);
    if (mapper.expand) return undefined;
    if (!this.#plans.has(mapper)) this.#plans.set(mapper, new ColumnPlan(this.rows, mapper, columns.length));
    return this.#plans.get(mapper);
  }

  /** A plain row is one that `#finish` would accept as it is. */
  #needs(envelope: Envelope | undefined): Needs {
    const isNumbered = envelope?.repeats !== undefined;
    const required = [this.#timing?.[0], isNumbered ? undefined : this.#identity];
    return {
      required: required.filter((column) => column !== undefined),
      unwanted: this.#needsNormalizing,
      nonZero: this.#minedIn,
      located: isNumbered ? this.#surrogateFields : [],
    };
  }

  /** Completes a row that has been scanned. False leaves it to zod. */
  #finish(plan: ColumnPlan, envelope: Envelope | undefined, state: ParseState): boolean {
    const row = this.rows.count;
    if (!plan.compute(state) || this.#needsNormalizing?.absent[row] === 0) return false;
    if (this.#minedIn?.data.view.getUint32(row * 4, true) === 0) return false;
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

  #readJson(
    input: Input,
    at: number,
    end: number,
    envelope: Envelope | undefined,
    state: ParseState,
  ): number {
    const shapes = this.#shapes;
    for (let index = 0; index < shapes.length; index++) {
      const next = this.#readShaped(shapes[index]!, input, at, end, envelope, state);
      if (next !== NONE && index > 0) shapes.unshift(...shapes.splice(index, 1));
      if (next !== NONE) return next;
      this.rows.drop();
    }
    const shape = shapeOf(input, at, at + lineAt(input, at, end).length);
    if (!shape || shapes.some(({ between }) => between.bytes.equals(shape.between.bytes))) return NONE;
    if (shapes.unshift(shape) > MAX_SHAPES) shapes.pop();
    return this.#readShaped(shape, input, at, end, envelope, state);
  }

  #readShaped(
    shape: KnownShape,
    input: Input,
    at: number,
    end: number,
    envelope: Envelope | undefined,
    state: ParseState,
  ): number {
    if (!shape.planned || shape.planned.envelope !== envelope)
      shape.planned = this.#planShape(shape, envelope);
    const { plan, occurrenceAt } = shape.planned;
    if (!plan) return NONE;
    const next = scanJson(plan, shape, input, at, end, this.rows.count);
    if (next === NONE) return NONE;
    if (shape.type !== undefined) plan.texts[shape.keys.indexOf('type')] = shape.type;
    if (!this.#finish(plan, envelope, state)) return NONE;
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

const decoders = new Map<Dataset, FastDecoder>();

/** This thread's decoder for a dataset, with no rows. They are the caller's until it next yields to other code. */
export function emptyDecoder(dataset: Dataset): FastDecoder {
  const decoder = decoders.get(dataset) ?? new FastDecoder(dataset, LEAST_SCAN_BYTES);
  decoders.set(dataset, decoder);
  decoder.rows.clear();
  return decoder;
}

/** Without its line feed. */
function lineAt({ bytes }: Input, at: number, end: number): Buffer {
  const rest = bytes.subarray(at, end);
  const length = rest.indexOf(LINE_FEED);
  return length < 0 ? rest : rest.subarray(0, length);
}
