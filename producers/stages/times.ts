import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { Decoder } from '../../schemas/decode.js';
import { WeirError } from '../../support/errors.js';
import type { Chunk, ReadContext } from '../chunk.js';

/** Stands in for a missing time while a chunk's block numbers are read. No real block has it. */
const PLACEHOLDER = '1';

/** Gives each chunk the times of its blocks, where its rows have none of their own. */
export async function* addTimes(chunks: AsyncIterable<Chunk>, context: ReadContext): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    const { time, block } = definitionOf(chunk.dataset);
    if (!context.timeOf || !block || !isRequired(chunk.dataset, time)) {
      yield chunk;
      continue;
    }
    const times: Record<string, string> = {};
    new Decoder(chunk.dataset).decode(
      chunk.value.toString(),
      { ...chunk.envelope, repeats: [], times: { '*': PLACEHOLDER } },
      {
        row: (row, { line }) => {
          if (row[time] !== PLACEHOLDER) return;
          const seconds = context.timeOf!(Number(row[block]));
          if (seconds === undefined) {
            throw new WeirError(
              `${context.source}, line ${line}: block ${row[block]} has no timestamp, here or in --block-times.`,
              'Give --block-times a source that has this block, or add --timestamp TIME for the rest.',
            );
          }
          times[row[block]!] = String(seconds);
        },
      },
    );
    yield { ...chunk, envelope: { ...chunk.envelope, times } };
  }
}

const PAGE_BLOCKS = 4096;

/** Block times in pages of typed arrays: the whole chain takes about 100 MB. */
export async function collectBlockTimes(
  chunks: AsyncIterable<Chunk>,
): Promise<(block: number) => number | undefined> {
  const pages = new Map<number, Uint32Array>();
  for await (const chunk of chunks) {
    const { time, block } = definitionOf(chunk.dataset);
    if (!time || !block) continue;
    new Decoder(chunk.dataset).decode(
      chunk.value.toString(),
      { ...chunk.envelope, repeats: [] },
      {
        row: (row) => {
          if (!row[block] || !row[time]) return;
          const number = Number(row[block]);
          const key = Math.floor(number / PAGE_BLOCKS);
          if (!pages.has(key)) pages.set(key, new Uint32Array(PAGE_BLOCKS));
          pages.get(key)![number % PAGE_BLOCKS] = Number(row[time]);
        },
      },
    );
  }
  return (block) => pages.get(Math.floor(block / PAGE_BLOCKS))?.[block % PAGE_BLOCKS] || undefined;
}
