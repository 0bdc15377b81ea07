import { lastGeneration, rebuild, type Derivation } from './generations.js';
import type { Store } from '../../clickhouse/store.js';
import { findRings, withoutLoans, type RingRules } from './rings.js';
import { searchRoundTrips } from './round-trips.js';
import { searchRings } from './search.js';
import { Session } from './session.js';

export interface WashOptions extends RingRules {
  /** An account that has dealt with more accounts than this is a service, and is in no ring but its own. */
  maxCounterparties: number;
}

export const DEFAULT_WASH: WashOptions = { minRounds: 3, margin: 0.01, maxCounterparties: 250 };

/** The addresses that mints come from and burns go to. */
const NOBODY = `(${['0', 'dead'].map((end) => `toFixedString(unhex('${end.padStart(40, '0')}'), 20)`).join(', ')})`;

interface Search extends Pick<Derivation, 'name' | 'inputs'> {
  /** The evidence, the rings, and any others. */
  outputs: string[];
  run(session: Session, rules: RingRules): Promise<void>;
}

const ETHER: Search = {
  name: 'wash',
  inputs: ['raw_transactions'],
  outputs: ['summary_wash_transfers', 'summary_wash_rings'],
  run(session, rules) {
    Object.assign(session.fragments, { transfers: session.sql('transfers'), is_private: 'true' });
    return searchRings(session, 'drop_services', (slice) => findRings(slice, rules));
  },
};

const TOKENS: Search = {
  name: 'token_wash',
  inputs: ['raw_token_transfers', 'raw_contracts'],
  outputs: ['summary_token_wash_transfers', 'summary_token_wash_rings', 'summary_nft_round_trips'],
  async run(session, rules) {
    if ((await session.head.rows('SELECT 1 FROM token_transfers LIMIT 1')).length === 0) return;
    const { fragments } = session;
    Object.assign(fragments, {
      nobody: NOBODY,
      is_private: 'from_address GLOBAL NOT IN services AND (source, hash) GLOBAL NOT IN passed_on',
    });
    for (const name of ['token_moves', 'item_transfers', 'dealings']) fragments[name] = session.sql(name);
    fragments.transfers = session.sql('token_transfers');
    await session.run(session.sql('find_items'));
    await searchRings(session, 'find_token_services', (slice) => findRings(withoutLoans(slice), rules));
    await searchRoundTrips(session);
  },
};

/** The options of the last run, which a run in the background keeps to. */
export async function lastWashOptions(store: Store): Promise<WashOptions> {
  const last = await lastGeneration(store, 'wash');
  return last ? (JSON.parse(last.options) as WashOptions) : DEFAULT_WASH;
}

/** Brings the wash views up to date. `idleFactor` is as in `rebuild`. */
export async function updateWash(
  store: Store,
  { minRounds, margin, maxCounterparties }: WashOptions,
  idleFactor = 0,
  signal?: AbortSignal,
): Promise<void> {
  const options = { minRounds, margin, maxCounterparties };
  for (const search of [ETHER, TOKENS]) {
    const fill = (generation: string): Promise<void> =>
      store.head.inSession((sessionId) => {
        const params = { generation, minRounds, maxCounterparties };
        const session = new Session(store, { params, signal, sessionId });
        const [evidence, rings] = search.outputs;
        Object.assign(session.fragments, { evidence, rings });
        return search.run(session, options);
      });
    await rebuild(store, { ...search, options: JSON.stringify(options), fill }, idleFactor);
  }
}
