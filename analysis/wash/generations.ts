import type { Store } from '../../clickhouse/store.js';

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
      server.rows<{ version: string }>(store.sql('analysis/wash/sql/data_version.sql'), {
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
