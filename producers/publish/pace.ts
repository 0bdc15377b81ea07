import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { ReferenceDecoder } from '../../decode/reference/decoder.js';
import { pause } from '../../support/time.js';
import { pieceOf, recordsOf, type Chunk } from '../chunk.js';

export interface Pace {
  /** Rows a second. */
  rate?: number;
  /** Multiples of chain time. */
  speed?: number;
}

/** Rows that fall due within this many milliseconds share a message. */
const TICK_MS = 50;

/** Holds rows back until they are due. With `speed`, each dataset's clock starts at its first row. */
export class Pacer {
  readonly #origins = new Map<Dataset, { chainSeconds: number; atMs: number }>();
  #dueMs = 0;

  constructor(
    private readonly pace: Pace,
    private readonly signal?: AbortSignal,
  ) {}

  /** Yields the chunk in pieces, each when its first row is due. */
  async *play(chunk: Chunk): AsyncGenerator<Chunk> {
    const { rate, speed } = this.pace;
    if (!rate && !speed) {
      yield chunk;
      return;
    }
    const records = recordsOf(chunk);
    const times = speed ? chainTimes(chunk) : undefined;

    // Time lost to a slow source or an outage is not made up with a burst.
    this.#dueMs = Math.max(this.#dueMs, performance.now() - 1000 * Number(this.#dueMs > 0));
    const due = records.map((_, index) => {
      const time = times?.get(index);
      if (time !== undefined) this.#dueMs = Math.max(this.#dueMs, this.#dueByChain(chunk.dataset, time));
      return (this.#dueMs += rate ? 1000 / rate : 0);
    });
    for (let start = 0, end = 0; start < records.length; start = end) {
      while (end < records.length && due[end]! < due[start]! + TICK_MS) end++;
      await pause(Math.min(Math.max(due[start]! - performance.now(), 0), 2 ** 31 - 1), this.signal);
      yield pieceOf(chunk, records.slice(start, end));
    }
  }

  #dueByChain(dataset: Dataset, chainSeconds: number): number {
    if (!this.#origins.has(dataset)) this.#origins.set(dataset, { chainSeconds, atMs: this.#dueMs });
    const origin = this.#origins.get(dataset)!;
    return origin.atMs + ((chainSeconds - origin.chainSeconds) * 1000) / this.pace.speed!;
  }
}

function chainTimes(chunk: Chunk): Map<number, number> {
  const times = new Map<number, number>();
  const { time } = definitionOf(chunk.dataset);
  if (!time) return times;
  new ReferenceDecoder(chunk.dataset).decode(chunk.value.toString(), chunk.envelope, {
    // The genesis block's time is 0, which is 45 years before the next block's.
    row: (row, { index }) => Number(row[time]) > 0 && times.set(index, Number(row[time])),
  });
  return times;
}
