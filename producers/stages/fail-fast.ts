import type { RejectReason } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';
import { startsWithRow, tryRows, type Chunk, type ReadContext } from '../chunk.js';

/** How much of a source is held back while waiting for a row that does not fail. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;
/** A shorter source says nothing about its layout, and its rows are listed as rejects. */
const MIN_ROWS = 3;

/** Gives one message for a source whose every row fails for one reason, in place of a reject for each. */
export async function* refuseOneFault(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const held: Chunk[] = [];
  let first: (RejectReason & { line: number }) | undefined;
  let [failed, bytes, isOneFault] = [0, 0, true];

  function look(chunk: Chunk): void {
    tryRows(chunk, {
      row: () => (isOneFault = false),
      reject: (why, { line }) => {
        first ??= { ...why, line };
        isOneFault &&= why.rule === first.rule;
        failed++;
      },
    });
  }

  try {
    for await (const chunk of chunks) {
      isOneFault &&= !startsWithRow(chunk, () => true);
      if (isOneFault) look(chunk);
      isOneFault &&= (bytes += chunk.value.length) < MAX_HELD_BYTES;
      held.push(chunk);
      if (!isOneFault || !first || context.live) yield* held.splice(0);
    }
  } catch (error) {
    yield* held;
    throw error;
  }
  if (!isOneFault || !first) return;
  const problem = `Every row of ${context.source} fails for one reason. Line ${first.line}: ${first.reason.replace(/ Correct the row and send it again\.$/, '')}`;
  if (failed < MIN_ROWS || context.live) {
    context.warn(problem);
    yield* held;
    return;
  }
  throw new WeirError(
    problem,
    `None of its ${formatCount(failed)} rows was loaded. \`weir inspect\` shows which column feeds which field, and --map changes that.`,
  );
}
