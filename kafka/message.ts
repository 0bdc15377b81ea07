import type { Envelope } from '../schemas/envelope.js';
import type { Dataset } from '../schemas/records.js';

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
