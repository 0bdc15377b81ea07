// The way from a source to its messages.
import { outputOf } from '../../decode/identity.js';
import type { Chunk, ReadContext, ReadOptions } from '../chunk.js';
import { membersOf } from '../readers/members.js';
import { readSource } from '../readers/read.js';
import type { Source } from '../sources/source.js';
import { settleConventions } from './conventions.js';
import { refuseOneFault } from './fail-fast.js';
import { OccurrenceCounter } from '../hashless/occurrences.js';
import { skipIfUnloadable, type Stage } from './best-effort.js';
import { numberBatches } from './batches.js';
import { addBlockNumbers } from './block-numbers.js';
import { addWithdrawals } from './block-withdrawals.js';
import { numberEqualTransfers } from './equal-transfers.js';
import { addTimes } from './times.js';
import { keepMatching } from './where.js';
import { withdrawCopies } from './taken-back.js';
import { surveyed } from '../survey/survey.js';

async function* admitted(chunks: AsyncIterable<Chunk>, { admit }: ReadContext): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) yield (await admit?.(chunk)) ?? chunk;
}

/** In order. Each needs what those before it have settled. */
const STAGES: Stage[] = [
  keepMatching,
  addWithdrawals,
  surveyed,
  settleConventions,
  refuseOneFault,
  addBlockNumbers,
  addTimes,
  numberBatches,
  numberEqualTransfers,
  admitted,
  withdrawCopies,
];

const allStages: Stage = (chunks, context) =>
  STAGES.reduce((earlier, stage) => stage(earlier, context), chunks);

export function quietContext(source: string, options: ReadOptions): ReadContext {
  return { ...options, source, skip: () => undefined, warn: () => undefined };
}

async function* thenHeld(
  occurrences: OccurrenceCounter,
  chunks: AsyncIterable<Chunk>,
): AsyncGenerator<Chunk> {
  yield* occurrences.number(chunks);
  yield* occurrences.finish();
}

/**
 * The messages of each file in an archive, or of any other source as a whole, which `occurrences` numbers. Each
 * member's are to be read before the next member is asked for.
 */
export async function* chunksByMember(
  source: Source,
  occurrences: OccurrenceCounter,
  contextOf: (source: string) => ReadContext,
): AsyncGenerator<{ member: Source; chunks: AsyncIterable<Chunk> }> {
  let output: { name: string; occurrences: OccurrenceCounter } | undefined;
  try {
    for await (const member of membersOf(source)) {
      const context = { ...contextOf(member.name), live: member.live, tail: member.tail };
      const chunks = skipIfUnloadable(readSource(member, context), context, allStages);
      if (member.name === source.name) {
        yield { member, chunks: occurrences.number(chunks) };
        continue;
      }
      if (output?.name !== outputOf(member.name)) {
        output?.occurrences.close();
        output = { name: outputOf(member.name), occurrences: new OccurrenceCounter() };
      }
      yield { member, chunks: thenHeld(output.occurrences, chunks) };
    }
  } finally {
    output?.occurrences.close();
  }
}

/** A source's messages, complete with everything that a consumer needs to read them. */
export async function* chunksOf(source: Source, context: ReadContext): AsyncGenerator<Chunk> {
  const occurrences = new OccurrenceCounter();
  try {
    for await (const { chunks } of chunksByMember(source, occurrences, (name) => ({
      ...context,
      source: name,
    })))
      yield* chunks;
    yield* occurrences.finish();
  } finally {
    occurrences.close();
  }
}
