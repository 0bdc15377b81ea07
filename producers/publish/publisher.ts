import { emptyDecoder } from '../../decode/fast/decoder.js';
import { bareCorrection, headerOf, MAX_MESSAGE_BYTES, type MessageSink } from '../../kafka/message.js';
import { producedNow } from '../../kafka/stamp.js';
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { FILES_A_RETRACTION, type Correction } from '../../schemas/envelope.js';
import { addTo } from '../../support/counts.js';
import { log, Said } from '../../support/log.js';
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
  /** Has the records validated here too, for `invalid`. */
  validates?: boolean;
  /** These two are for a publisher that shares its sink and its log with earlier ones. */
  run?: string;
  said?: Said;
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
  /** Records that were sent, and that the consumer will reject. */
  invalid = 0;
  readonly #said: Said;
  readonly #pacer: Pacer;

  constructor(
    private readonly sink: MessageSink,
    private readonly options: SendOptions,
  ) {
    this.#said = options.said ?? new Said();
    this.#pacer = new Pacer(options, options.signal);
  }

  get stopped(): boolean {
    return this.options.signal?.aborted ?? false;
  }

  /** False for a dataset whose topic could not be made. */
  takes(dataset: Dataset): boolean {
    return this.sink.takes(dataset);
  }

  readonly skip = (kind: string, count: number, postponed = false): void => {
    addTo(this.skipped, kind, count);
    if (postponed) this.postponed += count;
  };

  readonly warn = (message: string): void => {
    if (this.#said.isNew(message)) log.warn(message);
  };

  /** Only the first message on each `topic` is logged. */
  inform(message: string, topic: string): void {
    if (this.#said.isNew(topic)) log.info(message);
  }

  /** A source's bytes. A stop ends a pipe here, so that all that was read from it is still sent. */
  guard(source: Source): AsyncIterable<Buffer> {
    const { signal } = this.options;
    return source.live && signal ? untilStopped(source.open(), signal) : source.open();
  }

  /** `onSent` gets the rows of each piece as it goes. What is `live` is sent even after a stop. */
  async send(chunk: Chunk, onSent?: (rows: number) => void, live = false): Promise<void> {
    if (!this.sink.takes(chunk.dataset))
      return this.skip(`${chunk.dataset}, which have no topic`, chunk.rows, true);
    const { run, validates } = this.options;
    const given: Correction | undefined = chunk.withdraws
      ? { action: 'remove', supersedes: producedNow(), reorg: true }
      : (this.options.correction ?? chunk.envelope.correction);
    // A synced copy would end the earlier ones from its file, whose lines are still there.
    const correction = given?.action === 'sync' && chunk.envelope.continues ? undefined : given;
    if (validates) this.#validate(chunk);
    for await (const piece of this.#pacer.play({ ...chunk, envelope: { ...chunk.envelope, correction } })) {
      if (this.stopped && !live) return;
      const messages = this.options.messageFormat === 'json' ? toStreamFormat(piece, this) : fitted(piece);
      for (const message of messages) await this.sink.send({ ...message, run });
      this.rows += piece.rows;
      this.options.onSent?.(piece.dataset, piece.rows);
      onSent?.(piece.rows);
    }
  }

  /** Takes a range of blocks out of these datasets, or of all that have blocks. */
  async removeBlocks(source: string, correction: Correction, datasets = DATASETS): Promise<void> {
    for (const dataset of datasets) {
      if (definitionOf(dataset).block && this.sink.takes(dataset))
        await this.sink.send({ ...bareCorrection(dataset, source, correction), run: this.options.run });
    }
  }

  /** Ends the copies that these files gave before the correction, in these datasets or in all. */
  async retract(files: string[], correction: Correction, datasets = DATASETS): Promise<void> {
    for (const dataset of datasets.filter((each) => this.sink.takes(each))) {
      for (let at = 0; at < files.length; at += FILES_A_RETRACTION) {
        const retraction = { ...correction, files: files.slice(at, at + FILES_A_RETRACTION) };
        await this.sink.send({
          ...bareCorrection(dataset, 'weir --sync', retraction),
          run: this.options.run,
        });
      }
    }
  }

  flush(): Promise<void> {
    return this.sink.flush();
  }

  #validate({ dataset, value, envelope }: Chunk): void {
    emptyDecoder(dataset).decode(value, envelope, {
      row: () => undefined,
      reject: ({ reason }, { line }) => {
        if (this.invalid++ === 0) log.warn(`${envelope.source}, line ${line}: ${reason}`);
      },
    });
  }
}
