import { ReferenceDecoder } from '../../decode/reference/decoder.js';
import { WeirError } from '../../support/errors.js';
import { hintedMaps } from '../advice.js';
import { unreadNames } from '../cells.js';
import type { Chunk, ReadContext } from '../chunk.js';

/** By Unix second, the first line that has it. */
function timesOf({ dataset, value, envelope }: Chunk): Map<number, number> {
  const lines = new Map<number, number>();
  new ReferenceDecoder(dataset).decode(
    value.toString(),
    { ...envelope, repeats: [] },
    {
      row: (row, { line }) =>
        lines.set(Number(row.block_timestamp), lines.get(Number(row.block_timestamp)) ?? line),
    },
  );
  return lines;
}

function noNumber(
  chunk: Chunk,
  { source }: ReadContext,
  time: number,
  line: number,
  blocks: number,
): WeirError {
  const when = `${new Date(time * 1000).toISOString().replace(/T(.{8}).*/, ' $1')}, of line ${line}`;
  const problem =
    blocks > 1
      ? `${blocks} blocks have the time ${when}`
      : `no block that is stored or in this command has the time ${when}`;
  const hinted = hintedMaps(['block_number'], unreadNames(chunk));
  return new WeirError(
    `${source} holds transactions with no block_number, and ${problem}.`,
    `${hinted && `${hinted} `}To load them without numbers, in a database of their own, add --no-block-numbers.` +
      (blocks > 1 ? '' : ' Or load their blocks first or in the same command.'),
  );
}

/** Gives transactions that have only a time the numbers of the blocks with those times, unless the user wants none. */
export async function* addBlockNumbers(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    if (!chunk.envelope.unnumbered || context.blockNumbers === false) {
      yield chunk;
      continue;
    }
    const times = timesOf(chunk);
    const found = await context.findBlocks?.([...times.keys()]);
    const numbers: Record<string, string> = {};
    for (const [time, line] of times) {
      const blocks = found?.get(time) ?? [];
      if (blocks.length !== 1) throw noNumber(chunk, context, time, line, blocks.length);
      numbers[time] = String(blocks[0]);
    }
    yield { ...chunk, envelope: { ...chunk.envelope, unnumbered: undefined, numbers } };
  }
}
