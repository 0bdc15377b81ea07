import { readAsset } from '../support/assets.js';
import { UsageError, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { exclusively } from './exclusive.js';
import { Server, type Endpoint } from './server.js';
import { STORAGE_TABLE, type Store, type Topology } from './store.js';

/** The SQL is written for the query analyzer, which is the default from this long-term release on. */
const OLDEST_VERSION = 24.08;

function isSecure(endpoint: Endpoint): boolean {
  return endpoint.url.startsWith('https:');
}

/** Refuses a server on which one writer a table cannot be enforced, or on which the SQL cannot run. */
export async function checkServer(server: Server): Promise<void> {
  const [info] = await server.rows<{ version: string; cloud: number; engine: string }>(
    readAsset('clickhouse/queries/describe_server.sql'),
    { params: { database: server.database } },
  );
  const { version, cloud, engine } = info!;
  const [year = 0, month = 0] = version.split('.').map(Number);
  if (year + month / 100 < OLDEST_VERSION) {
    throw new WeirError(
      `ClickHouse at ${server.endpoint.url} is version ${version}.`,
      'weir needs 24.8 or later.',
    );
  }
  if (cloud || /Replicated|Shared/.test(engine)) {
    throw new WeirError(
      `ClickHouse at ${server.endpoint.url} spreads queries over replicas. weir stays exact by letting one ` +
        'statement write a table at a time, which only a single server can enforce.',
      'Use servers of your own, one a shard. docs/deployment.md says what replicas would need.',
    );
  }
}

/** Finds the shards of a named cluster through one of its servers. */
export async function discoverCluster(seed: Endpoint, cluster: string): Promise<Topology['shards']> {
  const server = new Server(seed, 'system');
  try {
    const params = { cluster, name: isSecure(seed) ? 'https_port' : 'http_port' };
    const shards = await server.rows<{ shard: number; hosts: string[] }>(
      readAsset('clickhouse/queries/cluster_hosts.sql'),
      { params },
    );
    if (shards.length === 0) {
      throw new UsageError(
        `ClickHouse at ${seed.url} has no cluster "${cluster}".`,
        'Use a name from system.clusters.',
      );
    }
    if (shards.some(({ hosts }) => hosts.length > 1)) {
      throw new WeirError(
        `Cluster "${cluster}" has replicas. weir's tables are not replicated, so a read from a replica would miss rows.`,
        'Define a cluster with one server a shard. docs/deployment.md says what replicas would need.',
      );
    }
    const ports = await server.rows<{ shard: number; port: number }>(
      readAsset('clickhouse/queries/cluster_ports.sql'),
      { params },
    );
    return shards.map(({ shard, hosts }) => {
      const port = ports.find((row) => row.shard === shard)?.port;
      return { ...seed, url: `${new URL(seed.url).protocol}//${hosts[0]}:${port}` };
    }) as Topology['shards'];
  } finally {
    await server.close();
  }
}

/** The port of ClickHouse's native protocol, which servers use among themselves. */
export async function nativePort(server: Server): Promise<number> {
  const params = { name: isSecure(server.endpoint) ? 'tcp_port_secure' : 'tcp_port' };
  const [row] = await server.rows<{ port: number }>(readAsset('clickhouse/queries/native_port.sql'), {
    params,
  });
  return row!.port;
}

/** Gives each shard an `all_` twin of every table, which reads that table on all shards. */
export async function linkShards(store: Store): Promise<void> {
  if (store.shards.length === 1) return;
  const { cluster } = store.topology;
  const { username: user, password } = store.head.endpoint;
  const addresses = await Promise.all(
    store.shards.map(
      async (server) => `${new URL(server.endpoint.url).hostname}:${await nativePort(server)}`,
    ),
  );
  if (!cluster) log.info(`The shards will reach each other at ${addresses.join(', ')}.`);
  const params = cluster
    ? { cluster }
    : { addresses: addresses.join(','), database: store.database, user, password };
  const tables = await store.head.rows<{ name: string; engine: string }>(
    readAsset('clickhouse/queries/list_tables.sql'),
  );
  for (const { name, engine } of tables) {
    if (!STORAGE_TABLE.test(name) || !engine.endsWith('MergeTree')) continue;
    const statement = store.sql(`clickhouse/queries/create_${cluster ? 'distributed' : 'remote'}.sql`, {
      table: name,
      function: isSecure(store.head.endpoint) ? 'remoteSecure' : 'remote',
    });
    for (const server of store.shards) {
      await exclusively(server, 'migrate', (queryId) => server.run(statement, { queryId, params }));
    }
  }
}
