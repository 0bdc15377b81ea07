import type { Store } from '../../clickhouse/store.js';
import { parsePeriod } from '../period.js';
import { DEFAULT_HOPS, scamSubject, taint } from './taint.js';

/** Follows the three scams that took the most from others, so that the demo's pages have trails to show. */
export async function followLeadingScams(store: Store): Promise<void> {
  const leaders = await store.head.rows<{ id: string }>(
    'SELECT id FROM top_scams ORDER BY received_wei - own_wei DESC, id LIMIT 3',
  );
  const options = { hops: DEFAULT_HOPS, stops: [], period: parsePeriod(undefined, undefined) };
  for (const { id } of leaders) await taint(store, await scamSubject(store, String(id)), options);
}
