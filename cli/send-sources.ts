import type { Source } from '../producers/sources/source.js';
import { actionOf, type SourceFlags } from '../runtime/options.js';
import type { Route } from '../runtime/route.js';
import type { Runtime } from '../runtime/runtime.js';
import { printResult } from './output.js';

/** Sends `sources`, or with --watch looks at `names` until a stop. Prints what it did, and says whether that went well. */
export async function sendSources(
  runtime: Runtime,
  route: Route,
  names: string[],
  sources: Source[],
  flags: SourceFlags,
): Promise<boolean> {
  if (!flags.watch) {
    const { Load } = await import('../runtime/load.js');
    return printResult(
      await new Load(runtime, route, flags, actionOf(flags)).sendSources(sources, flags),
      flags,
    );
  }
  const { watch } = await import('../runtime/files/watch.js');
  for await (const result of watch(runtime, route, names, flags))
    if (!(await printResult(result, { strict: flags.strict })) && flags.strict) return false;
  return true;
}
