import t from 'tap';
import { isTransient } from '#weir/clickhouse/errors.js';
import { pruneIntents, setState, unfinishedIntents } from '#weir/clickhouse/write/intents.js';
import { migrate } from '#weir/clickhouse/migrate.js';
import { repairInterrupted, verify } from '#weir/clickhouse/write/repair.js';
import type { QueryOptions } from '#weir/clickhouse/server.js';
import { Store } from '#weir/clickhouse/store.js';
import type { Effect } from '#weir/clickhouse/write/effect.js';
import { Writer, type Order } from '#weir/clickhouse/write/writer.js';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { producedNow, stampAt } from '#weir/kafka/stamp.js';
import { Outage } from '#weir/support/outage.js';
import { endsWithin, waitUntil } from '#weir/support/time.js';
import { json, MARCH_2017, transaction, type Fields } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

const range = (from: number, to: number, changes?: Fields): Fields[] =>
  Array.from({ length: to - from }, (_, index) => transaction(from + index, changes));

function write(
  store: Store,
  rows: Fields[],
  action: 'add' | 'replace' = 'add',
  order?: Order,
): Promise<Effect> {
  const [dataset, bytes] = ['transactions' as const, Buffer.from(rows.map(json).join('\n'))];
  const supersedes = action === 'add' ? 0 : producedNow();
  const origin = { source: 'test', sender: 0, supersedes, stamp: stampAt(producedNow()) };
  const messages = [{ dataset, ...origin, timestamp: 0, serial: 1 }];
  const { shardRows } = decodeJob({ dataset, action, shards: 1, values: [bytes], messages });
  return new Writer(store, new Outage('ClickHouse', isTransient)).write(dataset, shardRows, undefined, order);
}

/** A store whose statements are the real ones, each held back until `before` is done. */
function heldBack(space: Space, before: (query: string, options?: QueryOptions) => Promise<unknown>): Store {
  const store = new Store(stack.topology, space.name);
  t.teardown(() => store.close());
  const run = store.head.run.bind(store.head);
  store.head.run = async (query, options) => (await before(query, options), run(query, options));
  return store;
}

/** Takes every write that is under way for dead. */
async function repairAll(store: Store): Promise<void> {
  const intents = await unfinishedIntents(store.head);
  await setState(store.head, intents, 'fenced');
  await repairInterrupted(store, new Set(intents.map(({ id }) => id)));
}

t.test('racing writers store each row once, and know who stored it', async (t) => {
  const { store, query } = stack.space();
  t.equal(
    new Set(await Promise.all([1, 2, 3].map(() => migrate(store)))).size,
    1,
    'racing migrations agree on one id',
  );
  const written = await Promise.all(
    [0, 1000, 2000, 0, 1000, 2000].map((from) => write(store, range(from, from + 3000))),
  );
  t.equal(
    written.reduce((sum, { stored }) => sum + stored, 0),
    5000,
  );
  t.match(await query('SELECT transactions FROM monthly_transactions'), [{ transactions: '5000' }]);
});

const INTERRUPTIONS: Record<string, (store: Store, sessionId?: string) => Promise<unknown>> = {
  'its intent was repaired': repairAll,
  'its intent was forgotten': ({ head }) => head.run('TRUNCATE log_intents'),
  'its session ended': ({ head }, sessionId) =>
    head.run('SELECT 1', { sessionId, settings: { close_session: 1 } }),
};

for (const [name, interrupt] of Object.entries(INTERRUPTIONS)) {
  t.test(`a writer that wakes after ${name} starts again`, async (t) => {
    const space = stack.space();
    await migrate(space.store);
    let inserts = 0;
    const store = heldBack(space, async (query, options) => {
      if (query.includes('INSERT INTO raw_transactions') && ++inserts === 1)
        await interrupt(space.store, options?.sessionId);
    });
    t.match(await write(store, range(0, 10)), { stored: 10 });
    t.equal(inserts, 2);
    t.strictSame(await verify(space.store), []);
  });
}

t.test('a change that loses its lease at any step leaves whole rows and exact totals', async (t) => {
  const space = stack.space();
  await migrate(space.store);
  await write(space.store, range(0, 10));
  const steps = [
    /INTO history_/,
    /INTO agg_addresses/,
    /DELETE FROM/,
    /TABLE agg_addresses UPDATE/,
    /SELECT address, month, first_seen/,
  ];
  // Each attempt is stopped one step later than the last, and the repair runs in its place.
  const store = heldBack(space, async (query) => {
    if (!steps[0]?.test(query)) return;
    const step = steps.shift()!;
    await repairAll(space.store);
    t.strictSame(await verify(space.store), [], `repaired before ${step.source}`);
    t.equal(await space.value('SELECT count() FROM transactions'), '10');
  });
  for (let turn = 1; steps.length > 0 && turn < 9; turn++) {
    const block_timestamp = MARCH_2017 + 100 * turn;
    await write(store, range(0, 10, { value: turn, block_timestamp }), 'replace');
    t.strictSame(await verify(space.store), [], 'and by the writer that woke');
    t.equal(await space.value('SELECT total_wei FROM monthly_transactions'), String(10 * turn));
  }
  t.strictSame(steps, []);
  await pruneIntents(space.store.head);
  t.equal(await space.value('SELECT count() FROM log_pending'), '0');
});

t.test('an early write stores its new rows before its turn, and changes others only after it', async (t) => {
  const space = stack.space();
  const { store } = space;
  await migrate(store);
  await write(store, range(0, 10));
  let giveTurn!: () => void;
  const turn = new Promise<void>((resolve) => (giveTurn = resolve));
  const totals = (): Promise<unknown> =>
    space.value("SELECT concat(count(), ' rows, ', count(receipt_status), ' receipts') FROM transactions");

  const longRunning = write(store, range(20, 25), 'add', { turn });
  const early = write(store, [...range(0, 3, { receipt_status: 1 }), ...range(10, 20)], 'add', {
    turn,
    isEarly: true,
  });
  t.ok(await waitUntil(async () => (await totals()) !== '10 rows, 0 receipts', 30_000));
  t.notOk(await endsWithin(Promise.race([longRunning, early]), 1000), 'neither ends before its turn');
  t.equal(await totals(), '20 rows, 0 receipts');
  giveTurn();
  t.match(await Promise.all([longRunning, early]), [{ stored: 5 }, { stored: 10 }]);
  t.equal(await totals(), '25 rows, 3 receipts');
});

t.test('pruning forgets finished inserts, and only those', async (t) => {
  const { store, query } = stack.space();
  await migrate(store);
  for (const [id, state] of [
    ['a', 'open'],
    ['b', 'open'],
    ['a', 'done'],
  ]) {
    await store.head.insert('log_intents', [{ id, state, dataset: 'blocks', time: '2020-01-01 00:00:00' }]);
  }
  await pruneIntents(store.head);
  t.strictSame(await query('SELECT id FROM log_intents'), [{ id: 'b' }]);
  t.match(await unfinishedIntents(store.head), [{ id: 'b' }]);
});
