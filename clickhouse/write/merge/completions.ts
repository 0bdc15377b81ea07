import { completerOf, definitionOf, parentOf } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import { near } from '../fragments.js';
import type { ShardSession } from '../session.js';

/** Whether records are stored near the staged rows that may complete them, or that they may complete. */
export async function hasRelated(sessions: ShardSession[]): Promise<boolean> {
  const { store, dataset } = sessions[0]!;
  const other = completerOf(dataset) ?? parentOf(dataset);
  if (other === dataset) return false;
  const query = `SELECT 1 FROM raw_${other} WHERE ${near(store, other, 'staged', definitionOf(dataset).block)} LIMIT 1`;
  return (await inParallel(sessions, (session) => session.select(query))).flat().length > 0;
}
