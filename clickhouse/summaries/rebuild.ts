import { hash } from 'node:crypto';
import { statementsOf } from '../../support/assets.js';
import { exclusively } from '../exclusive.js';
import type { Store } from '../store.js';

/** Tables that are rebuilt whole from others, and swapped in once complete. */
export interface Derivation {
  name: string;
  /** The tables that it is made from. */
  inputs: string[];
  /** The tables that it fills, on the first shard. Each is partitioned by `generation`. */
  outputs: string[];
  /** JSON. A change of options is a reason to rebuild. */
  options?: string;
  fill(generation: string): Promise<void>;
}

export interface Generation {
  generation: string;
  data_version: string;
  options: string;
  /** How long it took to build. */
  seconds: number;
  age_seconds: number;
}

export async function lastGeneration(store: Store, name: string): Promise<Generation | undefined> {
  return (
    await store.head.rows<Generation>(
      `SELECT generation, data_version, options, seconds, dateDiff('millisecond', time, now64(3)) / 1000 AS age_seconds
       FROM log_generations
       WHERE name = {name:String}
       ORDER BY generation DESC
       LIMIT 1`,
      {
        params: { name },
      },
    )
  )[0];
}

/**
 * Rebuilds when the inputs have changed, and says whether it did. With `idleFactor`, it waits that many times the
 * last build's duration between builds, which bounds their share of the machine whatever the size of the data.
 */
export async function rebuild(store: Store, derivation: Derivation, idleFactor = 0): Promise<boolean> {
  const { head } = store;
  const { name, inputs, outputs, options = '' } = derivation;
  const last = await lastGeneration(store, name);
  if (last && last.age_seconds < last.seconds * idleFactor) return false;
  const versions = await Promise.all(
    store.shards.map((server) =>
      server.rows<{ version: string }>(store.sql('clickhouse/summaries/sql/data_version.sql'), {
        params: { tables: inputs },
      }),
    ),
  );
  const version = versions.map(([row]) => row!.version).join();
  if (last?.data_version === version && last.options === options) return false;

  const started = performance.now();
  // From the server's clock, so that generations are ordered whichever machine builds them.
  const [next] = await head.rows<{ generation: string }>(
    `SELECT greatest(toUInt64(toUnixTimestamp64Micro(now64(6))), (SELECT max(generation) + 1 FROM log_generations)) AS generation`,
  );
  const { generation } = next!;
  await derivation.fill(generation);
  const seconds = (performance.now() - started) / 1000;
  await head.insert('log_generations', [{ name, generation, data_version: version, options, seconds }]);

  // The one before stays, for queries that began with it.
  const params = { tables: outputs, generation: last?.generation ?? '0' };
  for (const old of await head.rows<Record<string, string>>(
    `SELECT DISTINCT table, partition_id
       FROM system.parts
       WHERE database = currentDatabase() AND table IN {tables:Array(String)} AND active
           AND toUInt64(partition_id) < {generation:UInt64}`,
    { params },
  )) {
    await head.run('ALTER TABLE {table:Identifier} DROP PARTITION ID {partition_id:String}', { params: old });
  }
  return true;
}

async function refresh(
  store: Store,
  name: string,
  inputs: string[],
  outputs: string[],
  idleFactor: number,
): Promise<void> {
  const script = store.sql(`clickhouse/summaries/sql/fill_${name}.sql`);
  const fill = async (generation: string): Promise<void> => {
    // One at a time: on a whole chain, two would not fit in the server's memory.
    for (const statement of statementsOf(script))
      await exclusively(store.head, name, (queryId) =>
        store.head.run(statement, { queryId, params: { generation } }),
      );
  };
  // As options, a release's change to the script is a reason to rebuild.
  await rebuild(
    store,
    { name, inputs, outputs, options: JSON.stringify(hash('sha256', script)), fill },
    idleFactor,
  );
}

async function refreshBoth(store: Store, idleFactor: number): Promise<void> {
  const lists = ['raw_contracts', 'raw_scams'];
  const outputs = ['summary_addresses', 'summary_leaders', 'summary_kinds'];
  await refresh(store, 'summary', ['agg_addresses', ...lists], outputs, idleFactor);
  if ((await store.head.rows(`SELECT 1 FROM ${store.everywhere('agg_tokens')} LIMIT 1`)).length === 0) return;
  const inputs = ['agg_tokens', 'agg_token_recipients', 'raw_tokens', ...lists];
  await refresh(store, 'token_summary', inputs, ['summary_token_sums', 'summary_scam_leaders'], idleFactor);
}

const refreshing = new WeakMap<Store, Promise<unknown>>();

/**
 * Brings the dashboards' summaries up to date: of contracts and scams, and of tokens. It first waits for a refresh
 * that this process has under way, which may leave nothing to do.
 */
export function refreshSummary(store: Store, idleFactor = 0): Promise<void> {
  const done = Promise.allSettled([refreshing.get(store)]).then(() => refreshBoth(store, idleFactor));
  refreshing.set(store, done);
  return done;
}
