// Sets up, fills and takes down the table of a user's aggregate, while others write. Each step can be repeated.
import { log } from '../../support/log.js';
import { linkTable } from '../cluster.js';
import { exclusively } from '../exclusive.js';
import { defineMaterializedView, overNewRows } from '../materialized-views.js';
import type { Store } from '../store.js';
import { Aggregate } from '../write/aggregate.js';
import { withLeaseRetried } from '../write/repair.js';
import type { Compiled } from './compile.js';
import { OWN_TABLE_PREFIX, register, registered, type OwnAggregate } from './registry.js';

/** Resolves once every write that had begun has ended. Later ones find the aggregates as they now are. */
function awaitWriters(store: Store, { dataset }: OwnAggregate): Promise<void> {
  return withLeaseRetried(store, dataset, () => Promise.resolve());
}

export async function createTable(store: Store, { table, columns, order }: Compiled): Promise<void> {
  for (const server of store.shards)
    await server.run(store.sql('clickhouse/own/sql/create_table.sql', { table, columns, order }));
  await linkTable(store, table);
}

/** From here on, inserts feed the table through its materialized view, and changes add their differences to it. */
async function startKeeping(store: Store, { name, table, dataset, summary }: OwnAggregate): Promise<void> {
  const own = { name, table, dataset, summary };
  await register(store, 'aggregate', table, own);
  for (const server of store.shards)
    await defineMaterializedView(server, table, overNewRows(summary, dataset));
  await awaitWriters(store, own);
}

/** Resolves once the table holds the sums of all stored rows. Other writers wait for one group of months at most. */
export async function fillTable(store: Store, own: OwnAggregate): Promise<void> {
  const { name, dataset } = own;
  await startKeeping(store, own);
  const aggregate = await Aggregate.from(store, own);
  for (const [shard, server] of store.shards.entries()) {
    const groups = await aggregate.monthGroups(server);
    for (const [at, months] of groups.entries()) {
      const place = store.shards.length > 1 ? ` on shard ${shard + 1}` : '';
      if (groups.length > 1)
        log.info(
          `Filling ${name}${place} from ${months[0]!.slice(0, 7)}: step ${at + 1} of ${groups.length}.`,
        );
      await withLeaseRetried(store, dataset, (lease) => aggregate.addMissing(lease, server, months));
    }
  }
}

/** Drops the aggregates for the view `name` that it does not show, and any table that a killed command left. */
export async function dropUnusedTables(store: Store, name: string): Promise<void> {
  const shown = (await registered(store, 'view')).map(({ table }) => table);
  for (const own of await registered(store, 'aggregate')) {
    if (own.name !== name || shown.includes(own.table)) continue;
    // Under the table's lock, since an insert fails if one of its views goes while it runs.
    for (const server of store.shards)
      await exclusively(server, own.dataset, (queryId) =>
        server.run(`DROP VIEW IF EXISTS ${own.table}_mv`, { queryId }),
      );
    await register(store, 'aggregate', own.table);
    await awaitWriters(store, own);
  }
  const kept = (await registered(store, 'aggregate')).map(({ table }) => table);
  for (const server of store.shards) {
    const unused = await server.rows<{ name: string }>(
      `SELECT name FROM system.tables
       WHERE database = currentDatabase() AND engine = 'AggregatingMergeTree'
           AND startsWith(name, '${OWN_TABLE_PREFIX}') AND name NOT IN {kept:Array(String)}`,
      { params: { kept } },
    );
    for (const table of unused.flatMap(({ name }) => [`all_${name}`, name]))
      await server.run('DROP TABLE IF EXISTS {table:Identifier}', { params: { table } });
  }
}
