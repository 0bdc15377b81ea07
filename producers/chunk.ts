import type { Message } from '../kafka/message.js';
import type { Dataset } from '../schemas/datasets/index.js';
import { envelopeOfRecords, type Envelope } from '../schemas/envelope.js';
import type { Conventions } from '../schemas/reading.js';
import { eachRecord } from '../schemas/split.js';
import { WeirError } from '../support/errors.js';

/** A message while it is still in the producer. */
export interface Chunk extends Message {
  envelope: Envelope;
  /** Its records, or for delimited text its lines. For progress and pacing only. */
  rows: number;
}

interface ChunkRecord {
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

/** What the user said about how to read the sources. */
export interface ReadOptions extends Conventions {
  dataset?: Dataset;
  /** A WHATWG encoding label. */
  encoding?: string;
  /** Unix seconds of a block, for sources with no time column. */
  timeOf?: (block: number) => number | undefined;
}

/** One source being read. */
export interface ReadContext extends ReadOptions {
  source: string;
  skip(kind: string, count: number): void;
  /** Said once for the source. */
  warn(message: string): void;
}

/** The source is nothing that weir knows. Unlike other faults, that is expected of a stray file in a folder. */
export class UnknownContent extends WeirError {
  constructor(source: string, seen: string) {
    super(
      `${source} is not a dataset that weir knows: ${seen}.`,
      'If it is one, name it with --dataset. docs/formats.md lists the columns that are read.',
    );
  }
}
