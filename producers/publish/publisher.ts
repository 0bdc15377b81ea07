import { headerOf, MAX_MESSAGE_BYTES, removalOfBlocks, type MessageSink } from '../../kafka/message.js';
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Correction } from '../../schemas/envelope.js';
import { addTo } from '../../support/counts.js';
import { log } from '../../support/log.js';
import { pieceOf, recordsOf, type Chunk } from '../chunk.js';
import { untilStopped } from '../readers/pipes.js';
import type { Source } from '../sources/source.js';
import { Pacer, type Pace } from './pace.js';
import { toStreamFormat } from './json-messages.js';

export interface SendOptions extends Pace {
  messageFormat?: 'rows' | 'json';
  /** Makes every record a replacement or a removal. */
  correction?: Correction;
  /** Stops the producer between two messages. */
  signal?: AbortSignal;
  onSent?: (dataset: Dataset, rows: number) => void;
}

/** Halves a chunk whose header, which grows after the cut, would take it past a default topic's limit. */
function fitted(chunk: Chunk): Chunk[] {
  if (chunk.value.length + Buffer.byteLength(headerOf(chunk.envelope)) <= MAX_MESSAGE_BYTES) return [chunk];
  const records = recordsOf(chunk);
  if (records.length < 2) return [chunk];
  const half = records.splice(0, records.length / 2);
  return [half, records].flatMap((some) => fitted(pieceOf(chunk, some)));
}

/** The last step of every kind of source: paces its chunks, gives them their format, and sends them. */
export class Publisher {
  rows = 0;
  /** Records that were not sent, by kind. */
  readonly skipped: Record<string, number> = {};
  /** How many of those may load another time. */
  postponed = 0;
  readonly #warned = new Set<string>();
  readonly #pacer: Pacer;

  constructor(
    private readonly sink: MessageSink,
    private readonly options: SendOptions,
  ) {
    this.#pacer = new Pacer(options, options.signal);
  }

  get stopped(): boolean {
    return this.options.signal?.aborted ?? false;
  }

  readonly skip = (kind: string, count: number, postponed = false): void => {
    addTo(this.skipped, kind, count);
    if (postponed) this.postponed += count;
  };

  readonly warn = (message: string): void => {
    if (!this.#warned.has(message)) log.warn(message);
    this.#warned.add(message);
  };

  /** A source's bytes. A stop ends a pipe here, so that all that was read from it is still sent. */
  guard(source: Source): AsyncIterable<Buffer> {
    const { signal } = this.options;
    return source.live && signal ? untilStopped(source.open(), signal) : source.open();
  }

  /** `onSent` gets the rows of each piece as it goes. What is `live` is sent even after a stop. */
  async send(chunk: Chunk, onSent?: (rows: number) => void, live = false): Promise<void> {
    if (!this.sink.takes(chunk.dataset))
      return this.skip(`${chunk.dataset}, which have no topic`, chunk.rows, true);
    const { correction = chunk.envelope.correction } = this.options;
    for await (const piece of this.#pacer.play({ ...chunk, envelope: { ...chunk.envelope, correction } })) {
      if (this.stopped && !live) return;
      const messages = this.options.messageFormat === 'json' ? toStreamFormat(piece, this) : fitted(piece);
      for (const message of messages) await this.sink.send(message);
      this.rows += piece.rows;
      this.options.onSent?.(piece.dataset, piece.rows);
      onSent?.(piece.rows);
    }
  }

  /** Takes a range of blocks out of these datasets, or of all that have blocks. */
  async removeBlocks(source: string, correction: Correction, datasets = DATASETS): Promise<void> {
    for (const dataset of datasets) {
      if (definitionOf(dataset).block && this.sink.takes(dataset))
        await this.sink.send(removalOfBlocks(dataset, source, correction));
    }
  }

  flush(): Promise<void> {
    return this.sink.flush();
  }
}
