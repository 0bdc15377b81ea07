import { inParallel } from '../../support/parallel.js';
import { script, type ShardSession } from './session.js';

/** Follows a count. */
export const RENUMBERED_WARNING =
  'transactions have equal token transfers from two files under different log indexes, and each copy counts. ' +
  'If the files number their logs in two ways, take one out with `weir remove`, and load the other again with --force';

/** After a write of token transfers: how many of their transactions may now have one transfer twice. */
export async function countRenumbered(sessions: ShardSession[]): Promise<number> {
  const counts = await inParallel(sessions, (session) => session.count(script('renumbered_logs')));
  return counts.reduce((sum, { transactions }) => sum + transactions!, 0);
}
