import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { emptyDecoder } from '../../decode/fast/decoder.js';
import { layoutNamed, recordsName } from '../../decode/layouts/layouts.js';
import { NO_TIME } from '../../schemas/values/stand-ins.js';
import { WeirError } from '../../support/errors.js';
import { hintedMaps } from '../advice.js';
import { unreadNames } from '../cells.js';
import { pieceOf, recordsOf, type Chunk, type ReadContext } from '../chunk.js';
import { TIME_FLAGS } from '../readers/requirements.js';

/** By block, the first line and the indexes of the records that have no time. */
type Timeless = Map<number, { line: number; indexes: number[] }>;

function withoutTime({ dataset, value, envelope }: Chunk, time: string, block: string): Timeless {
  const found: Timeless = new Map();
  const decoder = emptyDecoder(dataset);
  const { rows } = decoder;
  const [times, blocks] = [rows.column(time), rows.column(block)];
  decoder.decode(
    value,
    { ...envelope, repeats: [], times: { '*': String(NO_TIME) } },
    {
      row: ({ index, line }) => {
        if (times.data.view.getUint32(rows.count * 4, true) !== NO_TIME) return;
        const number = blocks.data.view.getUint32(rows.count * 4, true);
        if (!found.get(number)?.indexes.push(index)) found.set(number, { line, indexes: [index] });
      },
    },
  );
  return found;
}

function timeAdvice(chunk: Chunk): string {
  const hinted = chunk.timeless ? hintedMaps([definitionOf(chunk.dataset).time!], unreadNames(chunk)) : '';
  return `${hinted} ${TIME_FLAGS}`.trimStart();
}

function noTime(chunk: Chunk, context: ReadContext, block: number, line: number): WeirError {
  if (context.timeOf) {
    return new WeirError(
      `${context.source}, line ${line}: block ${block} has no timestamp, here or in --block-times.`,
      'Give --block-times a source that has this block, or add --timestamp TIME for the rest.',
    );
  }
  return new WeirError(
    `${context.source} holds ${chunk.dataset} with no timestamp, and block ${block}, of line ${line}, is neither stored nor in this command.`,
    timeAdvice(chunk),
  );
}

/** Skips the records at `indexes`, or else all, and returns what is left of the chunk. */
function postpone(chunk: Chunk, context: ReadContext, indexes?: Set<number>): Chunk | undefined {
  const kind = recordsName(layoutNamed(chunk.dataset, chunk.envelope.layout)!);
  context.warn(
    `Some ${kind} have no timestamp, and are skipped. ${timeAdvice(chunk)} Then load their files again.`,
  );
  context.skip(`${kind} with no time`, indexes?.size ?? chunk.rows, true);
  const rest = indexes ? recordsOf(chunk).filter(({ index }) => !indexes.has(index)) : [];
  return rest.length > 0 ? pieceOf(chunk, rest) : undefined;
}

/** A trace with no time waits for its block in the database, so only the times that flags give are sent. */
function withTraceTimes(chunk: Chunk, { timeOf }: ReadContext): Chunk {
  const times: Record<string, string> = { '*': String(NO_TIME) };
  for (const block of timeOf ? withoutTime(chunk, 'block_timestamp', 'block_number').keys() : [])
    times[block] = String(timeOf!(block) ?? NO_TIME);
  return { ...chunk, envelope: { ...chunk.envelope, times } };
}

/** Gives each chunk the times of its blocks, where its rows have none of their own. */
export async function* addTimes(chunks: AsyncIterable<Chunk>, context: ReadContext): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    const { time, block, bestEffort } = definitionOf(chunk.dataset);
    if (chunk.dataset === 'traces') {
      yield withTraceTimes(chunk, context);
      continue;
    }
    const mayLack = context.timeOf ?? (chunk.timeless && (context.findTimes ?? bestEffort));
    if (!mayLack || !block || !isRequired(chunk.dataset, time)) {
      yield chunk;
      continue;
    }
    const timeless = withoutTime(chunk, time, block);
    const timeOf = context.timeOf ?? (await context.findTimes?.([...timeless.keys()]));
    const times: Record<string, string> = {};
    const lacking = new Set<number>();
    for (const [number, { line, indexes }] of timeless) {
      const seconds = timeOf?.(number);
      if (seconds !== undefined) times[number] = String(seconds);
      else if (bestEffort) for (const index of indexes) lacking.add(index);
      else throw noTime(chunk, context, number, line);
    }
    // Other logs go with the transfers among them, so that they are not counted by themselves.
    const hasNone = chunk.timeless && Object.keys(times).length === 0;
    const rest = lacking.size > 0 ? postpone(chunk, context, hasNone ? undefined : lacking) : chunk;
    if (rest) yield { ...rest, envelope: { ...rest.envelope, times } };
  }
}
