import { inParallel } from '../../../support/parallel.js';
import { relatedKeys } from '../fragments.js';
import type { ShardSession } from '../session.js';

/** Whether records are stored near the staged rows that may complete them, or that they may complete. */
export async function hasRelated(sessions: ShardSession[]): Promise<boolean> {
  const { store, dataset } = sessions[0]!;
  const related = relatedKeys(store, dataset);
  if (!related) return false;
  const query = `SELECT 1 FROM (${related}) LIMIT 1`;
  return (await inParallel(sessions, (session) => session.select(query))).flat().length > 0;
}
