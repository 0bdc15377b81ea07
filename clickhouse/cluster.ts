import { UsageError, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { errorType } from './errors.js';
import { exclusively } from './exclusive.js';
import { Server, type Endpoint } from './server.js';
import { STORAGE_TABLE, type Store, type Topology } from './store.js';

/** The first long-term release in which a DELETE can write a patch part. */
const OLDEST_VERSION = 25.08;

function isSecure(endpoint: Endpoint): boolean {
  return endpoint.url.startsWith('https:');
}

/** Refuses a server on which one writer a table cannot be enforced, or on which the SQL cannot run. */
export async function checkServer(server: Server, database: string): Promise<void> {
  const [info] = await server.rows<{ version: string; cloud: number; engine: string }>(
    `SELECT
           version() AS version,
           (SELECT count() FROM system.settings WHERE name = 'cloud_mode' AND value = '1') > 0 AS cloud,
           (SELECT any(engine) FROM system.databases WHERE name = {database:String}) AS engine`,
    { params: { database } },
  );
  const { version, cloud, engine } = info!;
  const [year = 0, month = 0] = version.split('.').map(Number);
  if (year + month / 100 < OLDEST_VERSION) {
    throw new WeirError(
      `ClickHouse at ${server.endpoint.url} is version ${version}.`,
      'weir needs 25.8 or later. Nothing was changed.',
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
      `SELECT shard_num AS shard, groupArray(host_name) AS hosts, any(port) AS port
       FROM system.clusters
       WHERE cluster = {cluster:String}
       GROUP BY shard
       ORDER BY shard`,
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
      `SELECT _shard_num AS shard, getServerPort({name:String}) AS port
       FROM cluster({cluster:String}, system.one)`,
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
  // The embedded server's is not the one that it listens on: see local/relay.ts.
  const [relayed] = await server
    .rows<{ port: string }>("SELECT getMacro('weir_native_port') AS port")
    .catch((error: unknown) =>
      errorType(error) === 'NO_ELEMENTS_IN_CONFIG' ? [] : Promise.reject(error as Error),
    );
  if (relayed) return Number(relayed.port);
  const params = { name: isSecure(server.endpoint) ? 'tcp_port_secure' : 'tcp_port' };
  const [row] = await server.rows<{ port: number }>('SELECT getServerPort({name:String}) AS port', {
    params,
  });
  return row!.port;
}

function nativeAddresses(store: Store): Promise<string[]> {
  return Promise.all(
    store.shards.map(
      async (server) => `${new URL(server.endpoint.url).hostname}:${await nativePort(server)}`,
    ),
  );
}

/** Gives each shard the twin `all_<name>` of a table, which reads that table on all shards. */
export async function linkTable(store: Store, name: string, addresses?: string[]): Promise<void> {
  if (store.shards.length === 1) return;
  const { cluster } = store.topology;
  const { username: user, password } = store.head.endpoint;
  addresses ??= await nativeAddresses(store);
  const params = cluster
    ? { cluster }
    : { addresses: addresses.join(','), database: store.database, user, password };
  const remote = isSecure(store.head.endpoint) ? 'remoteSecure' : 'remote';
  // A table function does the same as a Distributed table, for servers that have no cluster definition.
  const definition = cluster
    ? `${name} ENGINE = Distributed({cluster:String}, currentDatabase(), '${name}')`
    : `${remote}({addresses:String}, {database:String}, '${name}', {user:String}, {password:String})`;
  const statement = `CREATE OR REPLACE TABLE all_${name} AS ${definition}`;
  for (const server of store.shards)
    await exclusively(server, 'migrate', (queryId) => server.run(statement, { queryId, params }));
}

/** Gives every table its twin. */
export async function linkShards(store: Store): Promise<void> {
  if (store.shards.length === 1) return;
  const addresses = await nativeAddresses(store);
  if (!store.topology.cluster) log.info(`The shards will reach each other at ${addresses.join(', ')}.`);
  const tables = await store.head.rows<{ name: string; engine: string }>(
    'SELECT name, engine FROM system.tables WHERE database = currentDatabase() ORDER BY name',
  );
  for (const { name, engine } of tables)
    if (STORAGE_TABLE.test(name) && engine.endsWith('MergeTree')) await linkTable(store, name, addresses);
}
