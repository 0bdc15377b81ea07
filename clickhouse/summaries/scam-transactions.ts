// A scam's transactions are few, but each is in a granule of its own, so on a whole chain finding them means reading
// a hundred million rows. A copy of just those serves the Scam page, for any range.
import { rebuild } from './rebuild.js';
import { exclusively } from '../exclusive.js';
import { quietRows, type WhenQuiet } from './idle.js';
import type { Store } from '../store.js';

const COPY = `
  INSERT INTO summary_scam_transactions
  SELECT {generation:UInt64}, time, from_bytes, to_bytes, value, moved
  FROM base_transactions
  WHERE from_bytes GLOBAL IN (SELECT address FROM base_listings) OR to_bytes GLOBAL IN (SELECT address FROM base_listings)`;

/** Copies them if rows or scam lists have changed and then stopped arriving. Says whether it did. */
export async function copyScamTransactions(store: Store, when: WhenQuiet = {}): Promise<boolean> {
  const { head } = store;
  if (!(await quietRows(store, when))) return false;
  const [state] = await head.rows<{ version: string }>(
    'SELECT version FROM base_scam_version WHERE (SELECT count() FROM base_listings) > 0',
  );
  if (!state) return false;
  const name = 'scam_transactions';
  return rebuild(
    store,
    {
      name,
      inputs: ['raw_transactions', 'raw_scams'],
      outputs: ['summary_scam_transactions'],
      options: JSON.stringify(state.version),
      fill: (generation) =>
        exclusively(head, name, (queryId) => head.run(COPY, { queryId, params: { generation } })),
    },
    when.idleFactor,
  );
}
