import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import type { Envelope } from '../schemas/envelope.js';

/** Producers cut at about this size, which is under a broker's default limit of 1 MiB. */
export const MESSAGE_TARGET_BYTES = 900_000;

/** The longest record that is read. It travels as a message of its own. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;

/** Whole records of one dataset, on their way to its topic. */
export interface Message {
  dataset: Dataset;
  /** Absent for JSON in ethereum-etl's stream format, one record a line. */
  envelope?: Envelope;
  /** The sink owns these bytes from `send` on. */
  value: Buffer;
}

/** Where a producer puts its messages: Kafka, or the consumer in the same process. */
export interface MessageSink {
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
  /** Milliseconds. */
  timestamp: number;
  /** Absent when it did not come through Kafka. */
  position?: Position;
}

export interface Position {
  topic: string;
  partition: number;
  offset: string;
}

/** The version of the message format. A consumer stops at a higher one, which it could misread. */
export const MESSAGE_VERSION = 1;

export function headerOf(envelope: Envelope): string {
  return JSON.stringify({ version: MESSAGE_VERSION, ...envelope });
}

/** Timestamps for messages. They rise strictly where they decide which copy is the latest. */
export function messageClock(): (dataset: Dataset) => number {
  let last = 0;
  return (dataset) =>
    definitionOf(dataset).keeps === 'latest' ? (last = Math.max(Date.now(), last + 1)) : Date.now();
}
