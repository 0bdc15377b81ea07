import { definitionOf, parentOf } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import { near } from '../fragments.js';
import type { ShardSession } from '../session.js';

/** Whether the staged rows are completions, and records that they may complete are stored. */
export async function mayComplete(sessions: ShardSession[]): Promise<boolean> {
  const { store, dataset } = sessions[0]!;
  const parent = parentOf(dataset);
  if (parent === dataset) return false;
  const query = `SELECT 1 FROM raw_${parent} WHERE ${near(store, parent, 'staged', definitionOf(dataset).block)} LIMIT 1`;
  return (await inParallel(sessions, (session) => session.select(query))).flat().length > 0;
}
