import { hash, randomBytes } from 'node:crypto';
import { DATASETS } from '../schemas/datasets/index.js';
import { readAsset, statementsOf } from '../support/assets.js';
import { WeirError } from '../support/errors.js';
import { checkServer, linkShards } from './cluster.js';
import { exclusively } from './exclusive.js';
import { defineAggregate, defineMaterializedView, materializedViews } from './materialized-views.js';
import { redefineViews } from './own/define.js';
import { isList, RANKINGS } from './rankings/definitions.js';
import { refillRankings } from './rankings/lists.js';
import { Ranking } from './rankings/ranking.js';
import { readMeta, writeMeta, type Meta } from './state/meta.js';
import { inMigrationTurn } from './state/migration-turn.js';
import { Server } from './server.js';
import type { Store } from './store.js';
import { knowsLateSkipping, sqlFiles, viewScripts } from './views.js';
import { repairInterrupted, withLeaseRetried } from './write/repair.js';

/** What migrations may name in braces. Released migrations use these, so they never change. */
const FRAGMENTS = {
  /** Table settings for data that must survive a power cut. */
  durable: 'fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1',
  /** Table settings with which a DELETE writes a small patch, and leaves the table's parts alone. */
  deletable: 'enable_block_number_column = 1, enable_block_offset_column = 1',
  add_bookkeeping: readAsset('clickhouse/sql/add_bookkeeping.sql'),
  add_file: readAsset('clickhouse/sql/add_file.sql'),
  history_columns: `* EXCEPT (batch, borrowed, joined, revised), toUInt64(0) AS digest,
    CAST('copy', 'Enum8(\\'copy\\' = 1, \\'repeat\\' = 2, \\'removal\\' = 3)') AS kind`,
};

/** Defines the materialized views, and fills what they feed from the stored rows. */
async function defineSums(store: Store): Promise<void> {
  // No release stores a row before it has made its views.
  const isNew = (await readMeta(store.head)).views === undefined;
  for (const server of store.shards) {
    for (const view of materializedViews())
      await (isNew ? defineMaterializedView(server, view.table, view.query) : defineAggregate(server, view));
    for (const { definition, materializedQuery } of await Ranking.of(store))
      await defineMaterializedView(server, definition.table, materializedQuery);
  }
  if (isNew) return;
  await repairInterrupted(store);
  for (const list of DATASETS.filter(isList)) await withLeaseRetried(store, list, refillRankings);
}

async function runScript(server: Server, script: string): Promise<void> {
  for (const statement of statementsOf(script)) {
    await exclusively(server, 'migrate', (queryId) => server.run(statement, { queryId }));
  }
}

/** Runs `work` outside the store's database, which may not exist. */
async function outside(server: Server, work: (outside: Server) => Promise<void>): Promise<void> {
  const connection = new Server(server.endpoint, 'system');
  await work(connection).finally(() => connection.close());
}

function onDatabase(server: Server, statement: string): Promise<void> {
  return outside(server, (connection) =>
    connection.run(statement, { params: { database: server.database } }),
  );
}

export async function dropDatabase(store: Store): Promise<void> {
  await Promise.all(
    store.shards.map((server) => onDatabase(server, 'DROP DATABASE IF EXISTS {database:Identifier} SYNC')),
  );
}

function refuseMismatch(store: Store, metas: Meta[], latest: number, synthetic: boolean | undefined): void {
  metas.forEach((meta, index) => {
    const place = `Database ${store.database} at ${store.shards[index]!.endpoint.url}`;
    if (Number(meta.version ?? 0) > latest) {
      throw new WeirError(
        `${place} was written by a newer weir: its schema version is ${meta.version}, and this one knows up to ${latest}.`,
        'Upgrade weir. Nothing was changed.',
      );
    }
    const shard = `${index + 1}/${metas.length}`;
    if (meta.shard && (meta.shard !== shard || meta.id !== metas[0]?.id)) {
      throw new WeirError(
        `${place} was made as shard ${meta.shard} of database ${meta.id}, and is now listed as shard ${shard}. ` +
          'The shards and their order fix where each record is kept, so they cannot change.',
        'List the original shards, or replay into a new database on the new ones: `weir replay --from-beginning --into NAME`.',
      );
    }
    if (meta.synthetic && synthetic !== undefined && meta.synthetic !== String(synthetic)) {
      throw new WeirError(
        `${place} holds ${synthetic ? 'your own data' : "the demo's synthetic data"}, and the two are never mixed.`,
        synthetic ? 'Leave out --database, or name another.' : 'Add --demo, or name another --database.',
      );
    }
  });
}

async function createMeta(server: Server): Promise<void> {
  await onDatabase(server, 'CREATE DATABASE IF NOT EXISTS {database:Identifier}');
  await runScript(server, readAsset('clickhouse/sql/create_meta.sql'));
}

/** Returns the database's id. */
async function migrateTables(store: Store, migrations: string[], synthetic: boolean): Promise<string> {
  let id = randomBytes(4).toString('hex');
  for (const [index, server] of store.shards.entries()) {
    if (server !== store.head) await createMeta(server);
    // Runs exclusively, so that a process which has lost its turn still agrees on the id.
    const claim = `INSERT INTO log_meta
       SELECT 'id', {id:String}
       WHERE (SELECT count() FROM log_meta WHERE key = 'id') = 0`;
    await exclusively(server, 'migrate', (queryId) => server.run(claim, { queryId, params: { id } }));
    const meta = await readMeta(server);
    id = meta.id!;
    if (!meta.shard)
      await writeMeta(server, { shard: `${index + 1}/${store.shards.length}`, synthetic: String(synthetic) });
    for (let version = Number(meta.version ?? 0); version < migrations.length; version++) {
      await runScript(server, store.sql(migrations[version]!, FRAGMENTS));
      await writeMeta(server, { version: String(version + 1) });
    }
  }
  return id;
}

/**
 * Brings every shard to this weir's schema, and returns the database's id. Every statement can be repeated,
 * so a crash half-way does no harm. `synthetic` is what a writer is about to store.
 */
export async function migrate(store: Store, synthetic?: boolean): Promise<string> {
  const migrations = sqlFiles('migrations');
  const links = store.shards.length > 1 && (store.topology.cluster ?? store.topology.shards);
  const digestFor = (meta: Meta): string =>
    hash(
      'sha256',
      JSON.stringify([viewScripts(store, true, meta), materializedViews(), RANKINGS, migrations, links]),
    );
  const idIfCurrent = async (): Promise<string | undefined> => {
    const metas = await Promise.all(store.shards.map(readMeta));
    refuseMismatch(store, metas, migrations.length, synthetic);
    const digest = digestFor(metas[0]!);
    return metas.every((meta) => meta.views === digest) ? metas[0]!.id : undefined;
  };
  const bringUpToDate = async (): Promise<string> => {
    const id = await migrateTables(store, migrations, synthetic ?? false);
    await linkShards(store);
    // Before the views, so that none shows a table that is half filled.
    await defineSums(store);
    const meta = await readMeta(store.head);
    const views = viewScripts(
      store,
      (await Promise.all(store.shards.map(knowsLateSkipping))).every(Boolean),
      meta,
    );
    for (const server of store.shards) for (const script of views) await runScript(server, script);
    await redefineViews(store);
    for (const server of store.shards) await writeMeta(server, { views: digestFor(meta) });
    return id;
  };

  const id = await idIfCurrent();
  if (id) return id;
  for (const server of store.shards)
    await outside(server, (connection) => checkServer(connection, store.database));
  await createMeta(store.head);
  return inMigrationTurn(store.head, async () => (await idIfCurrent()) ?? bringUpToDate());
}
