// An index finds a rare address quickly, but one that is in most granules means reading all the rows. So the sums of
// such addresses are kept ready, for the view `summary_busy`.
import { statementsOf } from '../../support/assets.js';
import { rebuild } from './rebuild.js';
import { exclusively } from '../exclusive.js';
import { quietRows, type WhenQuiet } from './idle.js';
import type { Store } from '../store.js';

const GRANULE_ROWS = 8192;
/** About 2 million rows, which take a panel no longer than the index of a whole chain does. */
const MOST_GRANULES = 250;

const ETHER = {
  kind: 'ether',
  view: 'base_transactions',
  amount: 'if(moved, value, 0)',
  high: '0',
  rank: 'low DESC, n DESC',
};
const TOKENS = {
  kind: 'tokens',
  view: 'base_token_transfers',
  amount: 'value',
  high: 'sum(bitShiftRight(amount, 128))',
  rank: 'n DESC',
};

const FLOWS = [
  { side: 'to', ...ETHER, party: 'from_bytes' },
  { side: 'from', ...ETHER, party: 'to_bytes' },
  { side: 'to', ...TOKENS, party: 'token' },
  { side: 'from', ...TOKENS, party: 'token' },
];

/** How many of a table's rows make an address busy: enough to be in a fifth of its granules, or in too many to read. */
export function busyUses(rows: number): number {
  return Math.min(Math.ceil(rows / GRANULE_ROWS / 5), MOST_GRANULES);
}

/** Sums the busy addresses if rows have changed and then stopped arriving. Says whether it did. */
export async function summariseBusyAddresses(store: Store, when: WhenQuiet = {}): Promise<boolean> {
  const { head } = store;
  const rows = await quietRows(store, when);
  if (!rows) return false;

  const fill = async (generation: string): Promise<void> => {
    for (const step of ['mark_busy', 'fill_flows'])
      for (const { kind, side, view, party, amount, high, rank } of FLOWS) {
        const moves = `SELECT assumeNotNull(${side}_bytes) AS address, time, ${party} AS party, ${amount} AS amount
                       FROM ${view} WHERE ${side}_bytes IS NOT NULL`;
        const least = busyUses(view === ETHER.view ? rows.transactions : rows.transfers);
        const params = { generation, kind, flow: `${kind} ${side}`, least };
        // It takes turns with the other summary of addresses, since two would not fit in the server's memory.
        for (const statement of statementsOf(
          store.sql(`clickhouse/summaries/sql/${step}.sql`, { moves, high, rank }),
        ))
          await exclusively(head, 'summary', (queryId) => head.run(statement, { queryId, params }));
      }
  };
  const inputs = ['raw_transactions', 'raw_token_transfers'];
  return rebuild(
    store,
    { name: 'busy', inputs, outputs: ['summary_flows'], options: JSON.stringify(rows.version), fill },
    when.idleFactor,
  );
}
