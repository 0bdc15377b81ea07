import { lastGeneration, rebuild } from '../../clickhouse/derived.js';
import type { QueryOptions } from '../../clickhouse/server.js';
import type { Store } from '../../clickhouse/store.js';
import { membersOf, stronglyConnected, type Edge } from './components.js';
import { findRings, type RingRules, type Rings } from './rings.js';
import { roundsOf, type Transfer } from './transfer.js';

export interface WashOptions extends RingRules {
  /** An account that has dealt with more accounts than this is a service, and is in no ring but its own. */
  maxCounterparties: number;
}

export const DEFAULT_WASH: WashOptions = { minRounds: 3, margin: 0.01, maxCounterparties: 250 };

/** The most transfers in memory. A larger component is taken in consecutive slices, each judged by itself. */
const SLICE_TRANSFERS = 500_000;
const UPLOAD_ROWS = 100_000;

function evidenceRows(rings: Rings): string[] {
  return [...rings].flatMap(([ring, runs]) =>
    runs.flatMap((run) => {
      const seconds = Math.round((run.at(-1)!.time - run[0]!.time) / roundsOf(run));
      return run.map(
        ({ block, time, hash, from, to, value }) =>
          `${[ring, block, time, hash, from, to, value, Math.max(seconds, 0)].join('\t')}\n`,
      );
    }),
  );
}

async function fill(
  store: Store,
  sessionId: string,
  generation: string,
  options: WashOptions,
  signal?: AbortSignal,
): Promise<void> {
  const { head } = store;
  const params = { generation, minRounds: options.minRounds, maxCounterparties: options.maxCounterparties };
  // ClickHouse does the filtering in temporary tables, which go with the session.
  const session: QueryOptions = { params, signal, sessionId, settings: { session_timeout: '300' } };
  const sql = (name: string): string =>
    store.sql(`analysis/wash/sql/${name}.sql`, {
      transfers: store.sql('analysis/wash/sql/transfers.sql'),
    });
  // An account on a cycle both sends and receives.
  const trim = async (pairs: string): Promise<void> => {
    await head.run('DROP TEMPORARY TABLE IF EXISTS trimmed', session);
    await head.run(
      `CREATE TEMPORARY TABLE trimmed ENGINE = Memory AS
       SELECT * FROM ${pairs} WHERE source IN (SELECT target FROM ${pairs}) AND target IN (SELECT source FROM ${pairs})`,
      session,
    );
    await head.run(`DROP TEMPORARY TABLE ${pairs}`, session);
  };

  await head.run(sql('count_pairs'), session);
  await trim('pairs');
  await head.run(sql('drop_services'), session);
  await trim('private_pairs');

  const edges: Edge<string>[] = [];
  for await (const rows of head.batches<{ source: string; target: string }>(
    'SELECT source, target FROM trimmed',
    session,
  )) {
    for (const { source, target } of rows) edges.push({ from: source, to: target });
  }
  const accounts = stronglyConnected<string, Edge<string>>(edges.splice(0)).flatMap((inside, component) =>
    [...membersOf(inside)].map((account) => ({ account, component })),
  );
  await head.run(
    'CREATE TEMPORARY TABLE accounts (account UInt64, component UInt32) ENGINE = Memory',
    session,
  );
  if (accounts.length > 0) await head.insert('accounts', accounts, session);

  let evidence: string[] = [];
  let slice: Transfer[] = [];
  let current = -1;
  const judge = async (isLast: boolean): Promise<void> => {
    if (slice.length > 0) evidence = evidence.concat(evidenceRows(findRings(slice, options)));
    slice = [];
    if (evidence.length < (isLast ? 1 : UPLOAD_ROWS)) return;
    await head.upload(sql('insert_evidence'), [Buffer.from(evidence.splice(0).join(''))], { params, signal });
  };
  for await (const rows of head.batches<Omit<Transfer, 'size'> & { component: number }>(
    sql('read_candidates'),
    session,
  )) {
    for (const { component, block, time, hash, from, to, value } of rows) {
      if (component !== current || slice.length >= SLICE_TRANSFERS) await judge(false);
      current = component;
      slice.push({ block, time, hash, from, to, value, size: Number(value) });
    }
  }
  await judge(true);
  await head.run(sql('insert_self_transfers'), { params, signal });
  await head.run(sql('insert_rings'), { params, signal });
}

/** The options of the last run, which a run in the background keeps to. */
export async function lastWashOptions(store: Store): Promise<WashOptions> {
  const last = await lastGeneration(store, 'wash');
  return last ? (JSON.parse(last.options) as WashOptions) : DEFAULT_WASH;
}

/** Brings the wash views up to date, and says whether there was anything to do. `rest` is as in `rebuild`. */
export function updateWash(
  store: Store,
  options: WashOptions,
  rest = 0,
  signal?: AbortSignal,
): Promise<boolean> {
  const { minRounds, margin, maxCounterparties } = options;
  const derivation = {
    name: 'wash',
    inputs: ['raw_transactions'],
    outputs: ['summary_wash_transfers', 'summary_wash_rings'],
    options: JSON.stringify({ minRounds, margin, maxCounterparties }),
    fill: (generation: string) =>
      store.head.inSession((sessionId) => fill(store, sessionId, generation, options, signal)),
  };
  return rebuild(store, derivation, rest);
}
