import type { Message } from '../kafka/message.js';
import type { Overrides, Skipped } from '../decode/layouts/columns.js';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { emptyDecoder, type RowVisitor } from '../decode/fast/decoder.js';
import { envelopeOfRecords, type Envelope } from '../schemas/envelope.js';
import type { Row } from '../schemas/values/fields.js';
import type { Conventions } from '../schemas/values/conventions.js';
import type { Sample } from '../decode/layouts/sample.js';
import { eachRecord } from '../decode/reference/split.js';
import type { Tail } from './sources/tail.js';
import { WeirError } from '../support/errors.js';

/** A message while it is still in the producer. */
export interface Chunk extends Message {
  envelope: Envelope;
  /** Its records, or for delimited text its lines. For progress and pacing only. */
  rows: number;
  /** All the source's columns, where the records have only those that matter. */
  columns?: string[];
  /** Its source has no time column. */
  timeless?: boolean;
  /** Its records have no identity, although others of its source do. */
  unidentified?: boolean;
  /** The paths of the plain members of the JSON around its first record. */
  wrapperMembers?: string[];
  /** It takes its records back, as of the moment when it is sent. */
  withdraws?: boolean;
}

export interface ChunkRecord {
  raw: string;
  index: number;
  line: number;
}

export function recordsOf({ value, envelope }: Chunk): ChunkRecord[] {
  const records: ChunkRecord[] = [];
  eachRecord(value.toString(), envelope, (raw, index, line) => records.push({ raw, index, line }));
  return records;
}

/** A chunk of some of another's records, at least one. */
export function pieceOf({ dataset, envelope }: Chunk, records: ChunkRecord[]): Chunk {
  return {
    dataset,
    envelope: envelopeOfRecords(envelope, records),
    rows: records.length,
    value: Buffer.from(`${records.map(({ raw }) => raw).join('\n')}\n`),
  };
}

/** Later stages supply occurrences and times, so a trial does not refuse a record for lacking them. */
function trialEnvelope(envelope: Envelope, known: Conventions = {}): Envelope {
  return { ...envelope, repeats: [], times: { '*': '0' }, ...known };
}

/** Decodes a chunk's records to see which are valid. */
export function tryRows({ dataset, value, envelope }: Chunk, visitor: RowVisitor, known?: Conventions): void {
  emptyDecoder(dataset).decode(value, trialEnvelope(envelope, known), visitor);
}

/** How much of a chunk is decoded for a first look, if its first line does not settle the matter. */
const HEAD_BYTES = 8 * 1024;

/** Whether one of the chunk's first records is valid and passes `test`. That spares decoding all of it. */
export function startsWithRow({ dataset, value, envelope }: Chunk, test: (row: Row) => boolean): boolean {
  const [{ reference }, trial] = [emptyDecoder(dataset), trialEnvelope(envelope)];
  let found = false;
  for (const last of [value.indexOf(10), value.lastIndexOf(10, HEAD_BYTES)])
    if (!found)
      reference.decode(value.toString('utf8', 0, last + 1), trial, { row: (row) => (found ||= test(row)) });
  return found;
}

/** Unix seconds of a block. */
export type TimeOf = (block: number) => number | undefined;

/** `--where COLUMN=VALUE`, or `COLUMN!=VALUE`. */
export interface Condition {
  column: string;
  value: string;
  isNot: boolean;
}

/** By Unix second, the numbers of the blocks that have that time. */
export type BlocksAt = (times: number[]) => Promise<Map<number, number[]>>;

/** What the user said about how to read the sources. */
export interface ReadOptions extends Conventions, Overrides {
  dataset?: Dataset;
  /** A WHATWG encoding label. */
  encoding?: string;
  where?: Condition[];
  /** False for --no-block-numbers. */
  blockNumbers?: boolean;
  /** For transactions with a time and no block number. */
  findBlocks?: BlocksAt;
  /** The times that flags give to rows that have none. */
  timeOf?: TimeOf;
  /** Changes whenever `timeOf` might. */
  timesKey?: unknown;
  /** Without those, looks for the times of these blocks, for a source with no time column. */
  findTimes?: (blocks: number[]) => Promise<TimeOf>;
  /** Has the last word on each message. It ends the message's source by throwing. */
  admit?: (chunk: Chunk) => Promise<Chunk>;
}

/** How the records of one layout in a source are read. */
export interface Survey {
  sample: Sample;
  /** The names of the columns that play no part. */
  ignored: string[];
  /** The same for the members of the JSON around its records. */
  ignoredAround: string[];
  /** What is added to each of their messages. */
  settled: Pick<Envelope, 'map' | 'units' | 'chain' | 'constants' | 'decimalMark' | 'unnumbered'>;
  timeless: boolean;
}

/** One source being read. */
export interface ReadContext extends ReadOptions {
  source: string;
  /** Whether it is a pipe, whose rows are not held back. */
  live?: boolean;
  tail?: Tail;
  /** What each of its envelopes gets. */
  origin?: Pick<Envelope, 'file' | 'continues'>;
  /** Records that are `postponed` may load another time, so their source is not recorded as loaded. */
  skip(kind: string, count: number, postponed?: boolean): void;
  /** Said once for the source. */
  warn(message: string): void;
  onSurvey?(survey: Survey, source: string): void;
  /** Told of skipped records of which there is more to say than their count. */
  onSkipped?(skipped: Skipped, source: string): void;
}

export function skipRecords(context: ReadContext, skipped: Skipped, count: number): void {
  if (skipped.sign ?? skipped.columns ?? skipped.why) context.onSkipped?.(skipped, context.source);
  context.skip(skipped.skipped, count);
}

/** Whether a fault of this dataset's records only skips them. */
export function isBestEffort(dataset: Dataset, options: ReadOptions): boolean {
  return Boolean(definitionOf(dataset).bestEffort) && options.dataset !== dataset;
}

/** The source is nothing that weir knows. Unlike other faults, that is expected of a stray file in a folder. */
export class UnknownContent extends WeirError {
  constructor({ source, dataset }: Pick<ReadContext, 'source' | 'dataset'>, seen: string, hinted = '') {
    super(
      `${source} is not a dataset that weir knows: ${seen}.`,
      dataset
        ? hinted ||
            `Give it a header line that names its columns, as docs/formats.md lists them for ${dataset}.`
        : 'If it is one, name its columns with --map FIELD=COLUMN, or a bare list with --dataset. docs/formats.md lists the fields.',
    );
  }
}

/** The source may well be a dataset, in a form that has to be converted first. */
export class UnreadContainer extends WeirError {}
