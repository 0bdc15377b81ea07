// The way from a source to its messages.
import { outputOf } from '../../decode/identity.js';
import type { Chunk, ReadContext, ReadOptions } from '../chunk.js';
import { membersOf } from '../readers/members.js';
import { readSource } from '../readers/read.js';
import type { Source } from '../sources/source.js';
import { settleConventions } from './conventions.js';
import { refuseOneFault } from './fail-fast.js';
import { Numbering } from '../hashless/occurrences.js';
import { sparing, type Stage } from './best-effort.js';
import { addTimes } from './times.js';
import { surveyed } from '../survey/survey.js';

async function* admitted(chunks: AsyncIterable<Chunk>, { admit }: ReadContext): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) yield (await admit?.(chunk)) ?? chunk;
}

/** In order. Each needs what those before it have settled. */
const STAGES: Stage[] = [surveyed, settleConventions, refuseOneFault, addTimes, admitted];

const allStages: Stage = (chunks, context) =>
  STAGES.reduce((earlier, stage) => stage(earlier, context), chunks);

export function quietContext(source: string, options: ReadOptions): ReadContext {
  return { ...options, source, skip: () => undefined, warn: () => undefined };
}

async function* thenHeld(numbering: Numbering, chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
  yield* numbering.number(chunks);
  yield* numbering.finish();
}

/**
 * The messages of each file in an archive, or of any other source as a whole, which `numbering` numbers. Each
 * member's are to be read before the next member is asked for.
 */
export async function* chunksByMember(
  source: Source,
  numbering: Numbering,
  contextOf: (source: string) => ReadContext,
): AsyncGenerator<{ member: Source; chunks: AsyncIterable<Chunk> }> {
  let output: { name: string; numbering: Numbering } | undefined;
  try {
    for await (const member of membersOf(source)) {
      const context = { ...contextOf(member.name), live: member.live };
      const chunks = sparing(readSource(member, context), context, allStages);
      if (member.name === source.name) {
        yield { member, chunks: numbering.number(chunks) };
        continue;
      }
      if (output?.name !== outputOf(member.name)) {
        output?.numbering.close();
        output = { name: outputOf(member.name), numbering: new Numbering() };
      }
      yield { member, chunks: thenHeld(output.numbering, chunks) };
    }
  } finally {
    output?.numbering.close();
  }
}

/** A source's messages, complete with everything that a consumer needs to read them. */
export async function* chunksOf(source: Source, context: ReadContext): AsyncGenerator<Chunk> {
  const numbering = new Numbering();
  try {
    for await (const { chunks } of chunksByMember(source, numbering, (name) => ({
      ...context,
      source: name,
    })))
      yield* chunks;
    yield* numbering.finish();
  } finally {
    numbering.close();
  }
}
