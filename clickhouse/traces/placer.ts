// Stores the traces that waited in log_unplaced, once their blocks or transactions have come. They keep the stamps of
// their messages, so the tables end as if nothing had waited. They leave the log only after they are stored.
import { buffer } from 'node:stream/consumers';
import type { ShardRows } from '../native/columns.js';
import { PATCH_DELETE } from '../server.js';
import type { Store } from '../store.js';
import { ShardSession } from '../write/session.js';
import type { Writer } from '../write/writer.js';
import { traceSql } from './fragments.js';
import { withPlaces } from './places.js';

const ROWS_AT_ONCE = 250_000;

/** Tells one waiting row from another, before it is placed. */
const ROW_ID = 'cityHash64(transaction_hash, from_address, to_address, value, occurrence, produced, action)';

/** Where in the order of the log a page ends. The hash is hex. */
type Cursor = { block: number; hash: string };

export class Placer {
  /** What was stored when the log was last gone through. */
  #seen = '';

  constructor(
    private readonly store: Store,
    private readonly writer: Writer,
  ) {}

  /** Does nothing unless traces wait, and something has been stored since the last call. */
  async placeWaiting(signal?: AbortSignal): Promise<void> {
    const { store } = this;
    const count = (table: string): string => `(SELECT count() FROM ${store.everywhere(table)})`;
    const [waiting] = await store.head.rows<{ rows: string }>(`SELECT ${count('log_unplaced')} AS rows`);
    if (Number(waiting!.rows) === 0) return;
    const revision = "(SELECT max(value) FROM log_meta FINAL WHERE key = 'revision')";
    const state = JSON.stringify(
      await store.head.rows(
        `SELECT ${count('raw_blocks')} AS blocks, ${count('raw_transactions')} AS transactions, ${revision} AS revision,
             (SELECT sum(cityHash64(produced, action)) FROM ${store.everywhere('log_unplaced')}) AS waiting`,
      ),
    );
    if (state === this.#seen) return;
    for (const shard of store.shards.keys()) {
      let cursor: Cursor | undefined = { block: -1, hash: '' };
      while (cursor) {
        if (signal?.aborted) return;
        const session = new ShardSession(store, 'traces', shard);
        cursor = await this.#placePage(session, cursor).finally(() => session.close());
      }
    }
    this.#seen = state;
  }

  /** Returns where the next page starts, if there may be one. */
  async #placePage(session: ShardSession, after: Cursor): Promise<Cursor | undefined> {
    Object.assign(session.params, after);
    await session.run(
      `CREATE TEMPORARY TABLE page ENGINE = Memory AS
       SELECT *, block_number AS logged_block, ${ROW_ID} AS id FROM log_unplaced
       WHERE block_number > {block:Int64} OR (block_number = {block:Int64} AND transaction_hash > unhex({hash:String}))
       ORDER BY block_number, transaction_hash LIMIT ${ROWS_AT_ONCE} WITH TIES`,
    );
    const ready = traceSql(`FROM ${await withPlaces(session, 'page')} WHERE {{lacks}} = ''`);
    const actions = await session.select<Pick<ShardRows, 'action'>>(`SELECT DISTINCT action ${ready}`);
    for (const { action } of actions) {
      const shardRows: ShardRows[] = [];
      for (const shard of this.store.shards.keys())
        shardRows.push(await this.#rowsFor(session, ready, action, shard));
      await this.writer.write(
        'traces',
        shardRows.filter(({ rows }) => rows > 0),
      );
    }
    if (actions.length > 0) {
      await session.server.run(
        `DELETE FROM log_unplaced WHERE block_number IN (SELECT logged_block ${ready}) AND ${ROW_ID} IN (SELECT id ${ready})`,
        await session.options(PATCH_DELETE),
      );
    }
    const [next] = await session.select<Cursor>(
      `SELECT (max((block_number, hex(transaction_hash))) AS last).1 AS block, last.2 AS hash FROM page
       HAVING count() >= ${ROWS_AT_ONCE}`,
    );
    return next;
  }

  async #rowsFor(
    session: ShardSession,
    ready: string,
    action: ShardRows['action'],
    shard: number,
  ): Promise<ShardRows> {
    // The same choice as shardOf makes.
    const own = `${ready} AND action = '${action}'
        AND reinterpretAsUInt32(reverse(substring(transaction_hash, -4))) % ${this.store.shards.length} = ${shard}`;
    const { rows } = await session.count<'rows'>(`SELECT count() AS rows ${own}`);
    const query = session.sql(`SELECT {{columns}}, {{origin}} ${own}`);
    const block = await buffer(await session.server.bytes(query, 'Native', await session.options()));
    return { shard, hashed: true, action, rows, blocks: [block], keys: [] };
  }
}
