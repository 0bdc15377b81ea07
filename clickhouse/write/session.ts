import { randomUUID } from 'node:crypto';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { fillTemplate, readAsset, statementsOf } from '../../support/assets.js';
import { inParallel } from '../../support/parallel.js';
import type { Lease } from './lease.js';
import { ORIGIN_TYPES } from '../native/origins.js';
import type { QueryOptions, Server } from '../server.js';
import { stagedColumns, type ShardRows } from '../native/columns.js';
import { STORAGE_TABLE, type Store } from '../store.js';
import { areDistinct } from '../native/distinct.js';
import { fragmentsOf, type Fragments } from './fragments.js';

// One thread keeps a batch in order, and one block makes one part.
export const ONE_PART = {
  max_threads: 1,
  min_insert_block_size_rows: '4000000',
  min_insert_block_size_bytes: '1000000000',
  insert_deduplicate: 0,
  // What the materialized views write is summed already.
  optimize_on_insert: 0,
} as const;

const cache = new WeakMap<Store, Map<string, Fragments>>();

/** A file under write/: `plan_latest` is sql/plan_latest.sql, and `merge/gather` is merge/sql/gather.sql. */
export function script(name: string): string {
  return readAsset(`clickhouse/write/${name.replace(/\w+$/, 'sql/$&')}.sql`);
}

/** A session on one shard, whose temporary tables hold a batch of one dataset and the plan for storing it. */
export class ShardSession {
  readonly server: Server;
  /** Values for the statements' `{name:Type}` placeholders. */
  readonly params: Record<string, unknown>;
  /** In place of those of the same name in fragments.ts. */
  readonly fragments: Fragments = {};
  /** Whether the plan reads all shards. */
  everywhere = false;
  /** The rows in `staged` that belong to this shard. */
  rows = 0;
  /** Whether those are known to be of different records. */
  isDistinct = false;
  #opened: Promise<void> | undefined;

  constructor(
    readonly store: Store,
    readonly dataset: Dataset,
    readonly shard: number,
    private readonly sessionId = randomUUID(),
  ) {
    this.server = store.shards[shard]!;
    this.params = { shard, action: 'add', first: 0, last: 0, cut: 0, files: [], retracted: 0 };
  }

  /**
   * A batch is uploaded into `staged` first. An upload that is cut short then never reaches a real table, a
   * frozen consumer never holds a table's lock, and the batch can be read more than once.
   */
  async stage({ shard, rows, blocks, keys }: ShardRows): Promise<void> {
    await this.server.upload('INSERT INTO staged FORMAT Native', blocks, await this.options());
    if (shard === this.shard) [this.rows, this.isDistinct] = [rows, areDistinct(keys)];
  }

  /** Fills in the `{{names}}` of fragments.ts, and any `more`. */
  sql(template: string, more: Fragments = {}): string {
    const { store, dataset, everywhere } = this;
    const known = cache.get(store) ?? new Map<string, Fragments>();
    cache.set(store, known);
    const name = `${dataset} ${everywhere}`;
    if (!known.has(name)) known.set(name, fragmentsOf(store, dataset, everywhere));
    return fillTemplate(
      template,
      (key) =>
        more[key] ??
        this.fragments[key] ??
        known.get(name)![key] ??
        (STORAGE_TABLE.test(key) ? store.everywhere(key) : undefined),
    );
  }

  /** Runs statements that change nothing but temporary tables. */
  async run(template: string, more?: Fragments): Promise<void> {
    for (const statement of statementsOf(this.sql(template, more)))
      await this.server.run(statement, await this.options());
  }

  /** Runs statements that change real tables. */
  async write(lease: Lease, template: string, settings: QueryOptions['settings'] = ONE_PART): Promise<void> {
    for (const statement of statementsOf(this.sql(template)))
      await lease.write(this.server, statement, await this.options(settings));
  }

  async select<Row>(template: string, more?: Fragments): Promise<Row[]> {
    return this.server.rows<Row>(this.sql(template, more), await this.options());
  }

  /** The one row of a query whose columns are all counts. */
  async count<Name extends string>(template: string): Promise<Record<Name, number>> {
    const options = await this.options({ output_format_json_quote_64bit_integers: 0 });
    return (await this.server.rows<Record<Name, number>>(this.sql(template), options))[0]!;
  }

  /** Opens the session at its first use. */
  async options(settings: QueryOptions['settings'] = {}): Promise<QueryOptions> {
    const { sessionId, params } = this;
    await (this.#opened ??= this.#open());
    // A session that a restart or a long pause has ended is then a passing failure, not a missing table.
    return { sessionId, params, settings: { ...settings, session_check: 1 } };
  }

  /** Drops the temporary tables. Should this fail, the session's timeout does the same. */
  async close(): Promise<void> {
    if (!this.#opened) return;
    this.#opened = undefined;
    await this.server
      .run('SELECT 1', { sessionId: this.sessionId, settings: { close_session: 1 } })
      .catch(() => undefined);
  }

  #open(): Promise<void> {
    const { surrogateKey } = definitionOf(this.dataset);
    const columns = [
      ...stagedColumns(this.dataset).map(({ name, type }) => `${name} ${type}`),
      ...(surrogateKey ? [`${surrogateKey.flag} Bool`] : []),
      ...Object.entries(ORIGIN_TYPES).map(([name, type]) => `${name} ${type}`),
    ];
    return this.server.run(`CREATE TEMPORARY TABLE staged (${columns.join(', ')}) ENGINE = Memory`, {
      sessionId: this.sessionId,
    });
  }
}

/** Runs `work` with a session on each shard. */
export async function inShardSessions<T>(
  store: Store,
  dataset: Dataset,
  work: (sessions: ShardSession[]) => Promise<T>,
): Promise<T> {
  const sessions = store.shards.map((_, shard) => new ShardSession(store, dataset, shard));
  try {
    return await work(sessions);
  } finally {
    await inParallel(sessions, (session) => session.close());
  }
}
