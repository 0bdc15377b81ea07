import t from 'tap';
import { isTransient } from '#weir/clickhouse/errors.js';
import { pruneIntents, unfinishedIntents } from '#weir/clickhouse/intents.js';
import { migrate } from '#weir/clickhouse/migrate.js';
import { repairInterrupted, verify } from '#weir/clickhouse/repair.js';
import { Store } from '#weir/clickhouse/store.js';
import { Writer, type ShardRows } from '#weir/clickhouse/writer.js';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { Outage } from '#weir/support/outage.js';
import { json, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

function batchOf(from: number, to: number): ShardRows {
  const bytes = Buffer.from(
    Array.from({ length: to - from }, (_, index) => json(transaction(from + index))).join('\n'),
  );
  const messages = [
    { dataset: 'transactions' as const, source: 'test', timestamp: 0, serial: 1, end: bytes.length },
  ];
  return decodeJob({ dataset: 'transactions', shards: 1, bytes, messages }).parts[0]!;
}

const writerFor = (store: Store): Writer => new Writer(store, new Outage('ClickHouse', isTransient));

t.test('racing writers store each row once, and know who stored it', async (t) => {
  const { store, query } = stack.space();
  t.equal(
    new Set(await Promise.all([1, 2, 3].map(() => migrate(store)))).size,
    1,
    'racing migrations agree on one id',
  );
  const batches = [0, 1000, 2000, 0, 1000, 2000].map((from) => batchOf(from, from + 3000));
  const written = await Promise.all(batches.map((batch) => writerFor(store).write(batch)));
  t.equal(
    written.reduce((sum, { stored }) => sum + stored, 0),
    5000,
  );
  t.match(await query('SELECT transactions FROM monthly_transactions'), [{ transactions: '5000' }]);
});

const INTERRUPTIONS: Record<string, (store: Store, sessionId?: string) => Promise<unknown>> = {
  'its intent was repaired': (store) => repairInterrupted(store, 0),
  'its intent was forgotten': ({ head }) => head.run('TRUNCATE log_intents'),
  'its session ended': ({ head }, sessionId) =>
    head.run('SELECT 1', { sessionId, settings: { close_session: 1 } }),
};

for (const [name, interrupt] of Object.entries(INTERRUPTIONS)) {
  t.test(`a writer that wakes after ${name} starts again`, async (t) => {
    const space = stack.space();
    await migrate(space.store);
    const store = new Store(stack.topology, space.name);
    t.teardown(() => store.close());
    const run = store.head.run.bind(store.head);
    let inserts = 0;
    // The real statement, held back until the interruption has happened.
    store.head.run = async (query, options) => {
      if (query.startsWith('INSERT INTO raw_transactions') && ++inserts === 1)
        await interrupt(space.store, options?.sessionId);
      return run(query, options);
    };
    t.match(await writerFor(store).write(batchOf(0, 10)), { stored: 10 });
    t.equal(inserts, 2);
    t.strictSame(await verify(space.store), []);
  });
}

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
