// Writes through the Writer itself, so that a test can come between two of its statements.
import t from 'tap';
import { isTransient } from '#weir/clickhouse/errors.js';
import type { QueryOptions } from '#weir/clickhouse/server.js';
import { Store } from '#weir/clickhouse/store.js';
import type { Effect } from '#weir/clickhouse/write/effect.js';
import { setState, unfinishedIntents } from '#weir/clickhouse/write/intents.js';
import { repairInterrupted } from '#weir/clickhouse/write/repair.js';
import { Writer, type Order } from '#weir/clickhouse/write/writer.js';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { producedNow, stampAt } from '#weir/kafka/stamp.js';
import type { Dataset } from '#weir/schemas/datasets/index.js';
import { Outage } from '#weir/support/outage.js';
import { json, transaction, type Fields } from './samples.js';
import type { Space } from './stack.js';

export const range = (from: number, to: number, changes?: Fields): Fields[] =>
  Array.from({ length: to - from }, (_, index) => transaction(from + index, changes));

export function writeRows(
  store: Store,
  dataset: Dataset,
  rows: Fields[],
  action: 'add' | 'replace' | 'remove' = 'add',
  order?: Order,
): Promise<Effect> {
  const values = [Buffer.from(rows.map(json).join('\n'))];
  const supersedes = action === 'add' ? 0 : producedNow();
  const origin = { source: 'test', sender: 0, supersedes, stamp: stampAt(producedNow()) };
  const messages = [{ dataset, ...origin, timestamp: 0, serial: 1 }];
  const { shardRows } = decodeJob({ dataset, action, shards: store.shards.length, values, messages });
  return new Writer(store, new Outage('ClickHouse', isTransient)).write(dataset, shardRows, undefined, order);
}

/** A store whose statements are the real ones, each held back until `before` is done. */
export function heldBack(
  space: Space,
  before: (query: string, options?: QueryOptions) => Promise<unknown>,
): Store {
  const store = new Store(space.stack.topology, space.name);
  t.teardown(() => store.close());
  for (const server of store.shards) {
    const run = server.run.bind(server);
    server.run = async (query, options) => (await before(query, options), run(query, options));
  }
  return store;
}

/** Takes every write that is under way for dead. */
export async function repairAll(store: Store): Promise<void> {
  const ids = new Set<string>();
  for (const server of store.shards) {
    const intents = await unfinishedIntents(server);
    await setState(server, intents, 'fenced');
    for (const { id } of intents) ids.add(id);
  }
  await repairInterrupted(store, ids);
}
