import type { Dataset } from '../schemas/datasets/index.js';
import type { Correction, Envelope } from '../schemas/envelope.js';

/** Producers cut at about this size, which is under a broker's default limit of 1 MiB. */
export const MESSAGE_TARGET_BYTES = 900_000;

/** With its header, a message of several records stays within this. */
export const MAX_MESSAGE_BYTES = 1_000_000;

/** The longest record that is read. It travels as a message of its own. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;

/** What a topic must take for that record, with its headers. */
export const MAX_BATCH_BYTES = MAX_RECORD_BYTES * 1.25;

/** Whole records of one dataset, on their way to its topic. */
export interface Message {
  dataset: Dataset;
  /** Absent for JSON in ethereum-etl's stream format, one record a line. */
  envelope?: Envelope;
  /** For JSON that is told from other records by its source, as a transaction with no hash is. */
  source?: string;
  /** For JSON: the envelope's `file`. */
  file?: string;
  /** In place of the sink's own, for a sink that outlives a run. */
  run?: string;
  /** The sink owns these bytes from `send` on. */
  value: Buffer;
}

/** Where a producer puts its messages: Kafka, or the consumer in the same process. */
export interface MessageSink {
  /** False for a dataset that has no topic. */
  takes(dataset: Dataset): boolean;
  /** Resolves when there is room for the next message, which is the backpressure. */
  send(message: Message): Promise<void>;
  /** Resolves when everything sent so far would survive a crash of this process. */
  flush(): Promise<void>;
}

/** A message as a consumer gets it. */
export interface Delivery {
  dataset: Dataset;
  /** Null for a tombstone. */
  value: Uint8Array | null;
  /** The `weir` header, not yet checked. */
  header?: string;
  /** The `weir-run` header: the producer run that sent it. */
  run: string;
  /** The `weir-source` header. */
  source?: string;
  /** The `weir-file` header, not yet checked. */
  file?: string;
  /** Milliseconds. */
  timestamp: number;
  /** The `weir-produced` header, which tells the messages of one run apart. */
  produced?: number;
  /** See stamp.ts. */
  stamp: bigint;
  /** Absent when it did not come through Kafka. */
  position?: Position;
  /** Why the Kafka client could not read it, such as `its checksum is wrong`. */
  unreadable?: string;
}

export interface Position {
  topic: string;
  partition: number;
  offset: string;
  /** How many times the consumer had joined its group when it read this. */
  joins?: number;
}

/** The latest version of the message format. A consumer stops at a higher one, which it could misread. */
export const MESSAGE_VERSION = 3;

/** A higher version marks only what an older consumer would get wrong, so that it can read everything else. */
export function headerOf(envelope: Envelope): string {
  const { correction, map, units, numbers, unnumbered, batchIndexes } = envelope;
  const hasNewRole = map?.some(([role]) => role === 'removed' || role === 'chain');
  const isThird = numbers ?? unnumbered ?? batchIndexes ?? (hasNewRole || correction?.action === 'sync');
  const version = isThird ? 3 : (correction ?? map ?? units) ? 2 : 1;
  return JSON.stringify({ version, ...envelope });
}

/** Takes out the records of a dataset in a range of blocks, or retracts those of some files. */
export function bareCorrection(dataset: Dataset, source: string, correction: Correction): Message {
  const envelope: Envelope = { layout: '', format: 'json', source, line: 0, correction };
  return { dataset, envelope, value: Buffer.from('\n') };
}
