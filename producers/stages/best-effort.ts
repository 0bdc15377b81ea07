import type { Dataset } from '../../schemas/datasets/index.js';
import { addTo, type Counts } from '../../support/counts.js';
import { WeirError } from '../../support/errors.js';
import { isBestEffort, type Chunk, type ReadContext } from '../chunk.js';

export type Stage = (chunks: AsyncIterable<Chunk>, context: ReadContext) => AsyncIterable<Chunk>;

/**
 * Runs `stages`. If they refuse a source that has so far had only a best-effort dataset, that becomes a warning: its
 * records are skipped, and any others that follow are read.
 */
export async function* skipIfUnloadable(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
  stages: Stage,
): AsyncGenerator<Chunk> {
  const reader = chunks[Symbol.asyncIterator]();
  const skip = (dataset: string, rows: number): void =>
    context.skip(`${dataset.replace('_', ' ')} that could not be loaded`, rows, true);
  /** By dataset, the rows that the stages have taken and not yet given or skipped. */
  const held: Counts = {};
  let [maySkip, isRefused, current]: [boolean, boolean, Dataset?] = [true, false];

  async function* input(): AsyncGenerator<Chunk> {
    for (;;) {
      // Damage to the source itself is a failure, whatever it holds.
      const next = await reader.next().catch((error: Error) => ((maySkip = false), Promise.reject(error)));
      if (next.done) return;
      const { dataset, rows } = next.value;
      current = dataset;
      maySkip &&= isBestEffort(dataset, context);
      if (isRefused && isBestEffort(dataset, context)) skip(dataset, rows);
      else {
        addTo(held, dataset, rows);
        yield next.value;
      }
    }
  }

  const counting: ReadContext = {
    ...context,
    skip: (kind, count, postponed) => (addTo(held, current!, -count), context.skip(kind, count, postponed)),
  };
  try {
    for await (const chunk of stages(input(), counting)) {
      addTo(held, chunk.dataset, -chunk.rows);
      yield chunk;
    }
  } catch (error) {
    if (!maySkip || !(error instanceof WeirError)) throw error;
    context.warn(error.message.replace('\n', ' '));
    for (const [dataset, rows] of Object.entries(held)) if (rows > 0) skip(dataset, rows);
    isRefused = true;
    yield* stages(input(), context);
  } finally {
    await reader.return?.();
  }
}
