import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { migrate } from '#weir/clickhouse/migrate.js';
import type { Store } from '#weir/clickhouse/store.js';
import { verify } from '#weir/clickhouse/verify.js';
import type { Effect } from '#weir/clickhouse/write/effect.js';
import { pruneIntents, unfinishedIntents } from '#weir/clickhouse/write/intents.js';
import type { Order } from '#weir/clickhouse/write/writer.js';
import { endsWithin, waitUntil } from '#weir/support/time.js';
import { addressOf, MARCH_2017, type Fields } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { heldBack, range, repairAll, writeRows } from '../support/writes.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

const write = (store: Store, rows: Fields[], action?: 'add' | 'replace', order?: Order): Promise<Effect> =>
  writeRows(store, 'transactions', rows, action, order);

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
  await writeRows(space.store, 'contracts', [{ address: addressOf('recipient') }]);
  await write(space.store, range(0, 10));
  await buildIndexes(space.store);
  const steps = [
    /INTO history_/,
    /INTO agg_addresses/,
    /INTO index_/,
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
    await buildIndexes(space.store);
  });
  for (let turn = 1; steps.length > 0 && turn < 9; turn++) {
    const block_timestamp = MARCH_2017 + 100 * turn;
    await write(store, range(0, 10, { value: turn, block_timestamp }), 'replace');
    t.strictSame(await verify(space.store), [], 'and by the writer that woke');
    t.equal(await space.value('SELECT total_wei FROM monthly_transactions'), String(10 * turn));
    t.equal(await space.value('SELECT received_wei FROM top_contracts'), String(10 * turn));
    await buildIndexes(space.store);
  }
  t.strictSame(steps, []);
  await pruneIntents(space.store.head);
  t.equal(await space.value('SELECT count() FROM log_pending'), '0');
});

t.test("taking out an address's latest rows leaves the part with its older sums alone", async (t) => {
  const space = stack.space();
  const { store } = space;
  await migrate(store);
  await store.head.run(
    'ALTER TABLE agg_addresses MODIFY SETTING max_bytes_to_merge_at_max_space_in_pool = 0',
  );
  const latest = range(10, 12, { block_timestamp: MARCH_2017 + 500 });
  await write(store, range(0, 10, { block_timestamp: MARCH_2017 + 100 }));
  await write(store, latest);
  await write(store, latest, 'remove');
  const seen = 'SELECT toUInt32(max(last_seen)) FROM agg_addresses';
  t.equal(await space.value(seen), MARCH_2017 + 100);
  t.equal(await space.value(`${seen} WHERE transactions = 10`), MARCH_2017 + 100, 'those were not cleared');
  t.strictSame(await verify(store), []);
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

  const waiting = write(store, range(20, 25), 'add', { turn });
  const early = write(store, [...range(0, 3, { receipt_status: 1 }), ...range(10, 20)], 'add', {
    turn,
    isEarly: true,
  });
  t.ok(await waitUntil(async () => (await totals()) !== '10 rows, 0 receipts', 30_000));
  t.notOk(await endsWithin(Promise.race([waiting, early]), 1000), 'neither ends before its turn');
  t.equal(await totals(), '20 rows, 0 receipts');
  giveTurn();
  t.match(await Promise.all([waiting, early]), [{ stored: 5 }, { stored: 10 }]);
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
  t.strictSame(await query("SELECT id FROM log_intents WHERE dataset = 'blocks'"), [{ id: 'b' }]);
  t.match(await unfinishedIntents(store.head), [{ id: 'b' }]);
});
