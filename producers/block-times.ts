import { ReferenceDecoder } from '../decode/reference/decoder.js';
import { definitionOf } from '../schemas/datasets/index.js';
import type { Chunk } from './chunk.js';

const PAGE_BLOCKS = 4096;

/** The times of some blocks, in pages of typed arrays: the whole chain takes about 100 MB. */
export class BlockTimes {
  readonly #pages = new Map<number, { times: Uint32Array; first: number; last: number }>();

  static async collect(chunks: AsyncIterable<Chunk>): Promise<BlockTimes> {
    const known = new BlockTimes();
    for await (const { dataset, value, envelope } of chunks) {
      const { time, block } = definitionOf(dataset);
      if (!time || !block) continue;
      new ReferenceDecoder(dataset).decode(
        value.toString(),
        { ...envelope, repeats: [] },
        { row: (row) => row[block] && row[time] && known.#add(Number(row[block]), Number(row[time])) },
      );
    }
    return known;
  }

  /** Unix seconds. */
  timeOf(block: number): number | undefined {
    return this.#pages.get(Math.floor(block / PAGE_BLOCKS))?.times[block % PAGE_BLOCKS] || undefined;
  }

  /** The blocks that have one of these times, each after its time. */
  *blocksAt(times: number[]): Generator<[time: number, block: number]> {
    const wanted = new Set(times);
    for (const [key, page] of this.#pages) {
      if (!times.some((time) => time >= page.first && time <= page.last)) continue;
      for (const [at, time] of page.times.entries())
        if (wanted.has(time)) yield [time, key * PAGE_BLOCKS + at];
    }
  }

  #add(block: number, time: number): void {
    const key = Math.floor(block / PAGE_BLOCKS);
    const page = this.#pages.get(key) ?? { times: new Uint32Array(PAGE_BLOCKS), first: time, last: time };
    this.#pages.set(key, page);
    page.times[block % PAGE_BLOCKS] = time;
    [page.first, page.last] = [Math.min(page.first, time), Math.max(page.last, time)];
  }
}
