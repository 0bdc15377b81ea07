import { sharedWarning } from '../consumers/load-counts.js';
import type { Source } from '../producers/sources/source.js';
import { DATASETS, definitionOf } from '../schemas/datasets/index.js';
import { log } from '../support/log.js';
import { formatCount } from '../support/text.js';
import { Load } from './load.js';
import type { RemoveFlags } from './options.js';
import { openRoute } from './route.js';
import type { Runtime } from './runtime.js';
import { holdsAny, readOptionsOf } from './sources.js';

/** Their sources overlap as a rule, and are short enough to read twice. */
const LISTS = DATASETS.filter((dataset) => definitionOf(dataset).keeps === 'latest');

/** Before `sources` are removed, says from a dry run how many of their listings and labels other sources gave too. */
export async function warnOfShared(runtime: Runtime, flags: RemoveFlags, sources: Source[]): Promise<void> {
  const options = await readOptionsOf(flags, sources);
  const lists: Source[] = [];
  for (const source of sources) if (await holdsAny(source, options, LISTS)) lists.push(source);
  if (lists.length === 0) return;
  const route = await openRoute(runtime, { consumes: true, needsStore: true, dryRun: true });
  const { countsByDataset = [] } = await new Load(runtime, route, flags, 'remove').sendSources(lists, flags);
  for (const [dataset, { removed, warnings }] of countsByDataset) {
    const shared = warnings[sharedWarning(dataset)];
    if (shared)
      log.warn(
        `About to remove ${formatCount(removed)} of the ${dataset}. Another source gave ${formatCount(shared)} of them too.`,
      );
  }
}
