import { chunksOf } from '../producers/backfill.js';
import type { ReadOptions } from '../producers/chunk.js';
import { findSources } from '../producers/sources/find.js';
import type { Source } from '../producers/sources/source.js';
import { collectBlockTimes } from '../producers/stages/times.js';
import { UsageError } from '../support/errors.js';
import type { SourceFlags } from './options.js';
import type { Runtime } from './runtime.js';

/** Finds the sources before any service starts, so that a wrong path fails at once. */
export function resolveSources(runtime: Runtime, names: string[], flags: SourceFlags): Promise<Source[]> {
  if (runtime.settings.demo && names.length > 0) {
    throw new UsageError(
      '--demo plays synthetic data into a store of its own, and takes no sources.',
      'Leave out one or the other.',
    );
  }
  return findSources(names, flags);
}

export async function readOptionsOf(flags: SourceFlags): Promise<ReadOptions> {
  const { dataset, dateOrder, decimalMark, encoding, blockTimes, timestamp } = flags;
  const options = { dataset, dateOrder, decimalMark, encoding };
  if (blockTimes === undefined)
    return timestamp === undefined ? options : { ...options, timeOf: () => timestamp };
  const quiet = { dateOrder, decimalMark, skip: () => undefined, warn: () => undefined };
  const sources = await findSources([blockTimes], flags);
  const known = await collectBlockTimes(
    (async function* () {
      for (const source of sources) yield* chunksOf(source, { ...quiet, source: source.name });
    })(),
  );
  return { ...options, timeOf: (block) => known(block) ?? timestamp };
}
