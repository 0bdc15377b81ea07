import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { Decoder } from '../../schemas/decode.js';
import { WeirError } from '../../support/errors.js';
import type { Chunk, ReadContext, TimeOf } from '../chunk.js';
import { TIME_FLAGS } from '../readers/requirements.js';

/** Stands in for a missing time while a chunk's block numbers are read. No real block has it. */
const PLACEHOLDER = '1';

/** The blocks of the rows that have no time, each with the line of its first such row. */
function blocksWithoutTime(
  { dataset, value, envelope }: Chunk,
  time: string,
  block: string,
): Map<number, number> {
  const lines = new Map<number, number>();
  new Decoder(dataset).decode(
    value.toString(),
    { ...envelope, repeats: [], times: { '*': PLACEHOLDER } },
    {
      row: (row, { line }) => {
        if (row[time] === PLACEHOLDER && !lines.has(Number(row[block]))) lines.set(Number(row[block]), line);
      },
    },
  );
  return lines;
}

/** Gives each chunk the times of its blocks, where its rows have none of their own. */
export async function* addTimes(chunks: AsyncIterable<Chunk>, context: ReadContext): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    const { time, block } = definitionOf(chunk.dataset);
    const mayLack = context.timeOf ?? (chunk.timeless && context.findTimes);
    if (!mayLack || !block || !isRequired(chunk.dataset, time)) {
      yield chunk;
      continue;
    }
    const lines = blocksWithoutTime(chunk, time, block);
    const timeOf = context.timeOf ?? (await context.findTimes!([...lines.keys()]));
    const times: Record<string, string> = {};
    for (const [number, line] of lines) {
      const seconds = timeOf(number);
      if (seconds !== undefined) times[number] = String(seconds);
      else if (context.timeOf) {
        throw new WeirError(
          `${context.source}, line ${line}: block ${number} has no timestamp, here or in --block-times.`,
          'Give --block-times a source that has this block, or add --timestamp TIME for the rest.',
        );
      } else {
        throw new WeirError(
          `${context.source} holds ${chunk.dataset} with no timestamp, and block ${number}, of line ${line}, is neither stored nor in this command.`,
          TIME_FLAGS,
        );
      }
    }
    yield { ...chunk, envelope: { ...chunk.envelope, times } };
  }
}

const PAGE_BLOCKS = 4096;

/** Block times in pages of typed arrays: the whole chain takes about 100 MB. */
export async function collectBlockTimes(chunks: AsyncIterable<Chunk>): Promise<TimeOf> {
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
