import t from 'tap';
import { isTransient } from '#weir/clickhouse/errors.js';
import { migrate } from '#weir/clickhouse/migrate.js';
import { repairInterrupted, verify } from '#weir/clickhouse/repair.js';
import { Store } from '#weir/clickhouse/store.js';
import { Writer, type Batch } from '#weir/clickhouse/writer.js';
import { decodeJob } from '#weir/consumers/decode-job.js';
import { Outage } from '#weir/support/outage.js';
import { json, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.open();
t.teardown(() => stack.close());

function batchOf(from: number, to: number): Batch {
  const bytes = Buffer.from(
    Array.from({ length: to - from }, (_, index) => json(transaction(from + index))).join('\n'),
  );
  const messages = [
    { dataset: 'transactions' as const, source: 'test', timestamp: 0, serial: 1, end: bytes.length },
  ];
  return decodeJob({ dataset: 'transactions', shards: 1, bytes, messages }).batches[0]!;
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

t.test('a writer that wakes after its intent was repaired starts again', async (t) => {
  const space = stack.space();
  await migrate(space.store);
  const store = new Store(stack.topology, space.name);
  t.teardown(() => store.close());
  const run = store.head.run.bind(store.head);
  let inserts = 0;
  // The real statement, held back until another consumer has taken this one for dead.
  store.head.run = async (query, options) => {
    if (query.startsWith('INSERT INTO raw_transactions') && ++inserts === 1)
      await repairInterrupted(space.store, 0);
    return run(query, options);
  };
  t.match(await writerFor(store).write(batchOf(0, 10)), { stored: 10 });
  t.equal(inserts, 2);
  t.strictSame(await verify(space.store), []);
});
