import t from 'tap';
import { KafkaCluster } from '#weir/kafka/connection.js';
import { pause, waitUntil } from '#weir/support/time.js';
import { needsKafka } from '../support/needs.js';
import { differences, referenceViews } from '../support/reference.js';
import { addressOf, csv, generated, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const chain = generated({ transactions: 20_000, seed: 6 });
const expected = referenceViews(chain);
const kafka = await needsKafka();
const stack = await Stack.shared({ kafka: !kafka.skip });
t.teardown(() => stack.close());
const files = Object.entries(chain).map(([name, text]) => stack.write(name, text as string));
const space = stack.space({ WEIR_PARTITIONS: '2' });
await space.weir('ingest', ...files);

t.test('replay', kafka, async (t) => {
  const live = space.start(['consume']);
  await live.printed(/Consuming/);
  // The dashboards may be another test's, and the indexes are being built.
  const status = async (): Promise<object> => ({
    ...(JSON.parse((await space.weir('status', '--json')).stdout) as object),
    dashboards: null,
    indexes: null,
  });
  const before = await status();
  t.match(before, {
    lag: 0,
    partitions: [{ topic: `${space.name}.transactions`, partition: 0, first: 0, committed: 4, last: 3 }],
  });

  const middle = await space.weir(
    'replay',
    '--topic',
    'transactions',
    '--partition',
    '1',
    '--from-offset',
    '2',
  );
  t.match(middle.stdout, /^transactions: ([1-5],\d+) read, 0 new, \1 already present/);
  t.strictSame(await differences(space.query, expected), [], 'from a middle offset changes no figure');
  t.strictSame(await status(), before, 'nor the live offsets');
  t.match(
    (await space.weir('replay', '--from-time', '2020-01-01')).stdout,
    'transactions: 20,000 read, 0 new',
  );
  t.equal((await space.weir('replay', '--from-time', '2090-01-01')).stdout, 'No records.\n');
  t.match(await space.attempt('replay', '--topic', 'transactions', '--from-offset', '99'), {
    code: 1,
    stderr: /out of range[^]*partition 0: offsets 0 to 3/,
  });

  const copy = stack.space();
  t.match(
    (await space.weir('replay', '--from-beginning', '--into', copy.name, '--rate', '20000')).stdout,
    '20,000 read, 20,000 new',
  );
  t.strictSame(await differences(copy.query, expected), [], 'into a new database equals the original');
  t.equal((await live.stop()).code, 0);
});

t.test('a replay of a range, by offset or by time', kafka, async (t) => {
  const own = stack.space({ WEIR_PARTITIONS: '1' });
  const produce = (...ids: number[]): Promise<unknown> =>
    own.weir(
      'produce',
      ...ids.map((id) => stack.write(`range-${id}.csv`, csv([transaction(id, { value: id })]))),
    );
  // One command has several requests in flight, so only separate ones fix the order of the offsets.
  for (const id of [1, 2, 4]) await produce(id);
  const between = Math.ceil(Date.now() / 1000);
  await pause(between * 1000 - Date.now());
  await produce(8);
  const total = async (...flags: string[]): Promise<unknown> => {
    const copy = stack.space();
    await own.weir('replay', '--into', copy.name, ...flags);
    return copy.value('SELECT sum(value) FROM transactions');
  };
  t.equal(await total('--topic', 'transactions', '--from-offset', '1', '--to-offset', '2'), '6');
  t.equal(await total('--to-time', String(between)), '7');
  t.equal(await total('--from-time', String(between), '--to-time', '2090-01-01'), '8');
  t.match(await own.attempt('replay', '--topic', 'transactions', '--from-offset', '2', '--to-offset', '1'), {
    code: 2,
    stderr: '--from-offset 2 is after --to-offset 1',
  });
});

t.test('a later scam listing wins, whatever is replayed', kafka, async (t) => {
  const own = stack.space();
  const listing = (status: string): string =>
    stack.write(
      `${status}.csv`,
      csv([{ id: 1, name: 'a', category: 'Phishing', address: addressOf(1), status }]),
    );
  await own.weir('ingest', listing('Active'));
  await own.weir('ingest', listing('Offline'));
  t.match((await own.weir('replay', '--from-beginning')).stdout, '0 new');
  t.strictSame(await own.query('SELECT status FROM scams'), [{ status: 'Offline' }]);
});

t.test('a gap left by retention is reported', kafka, async (t) => {
  const own = stack.space({ WEIR_PARTITIONS: '1' });
  await own.weir('produce', ...[1, 2, 3].map((id) => stack.write(`${id}.csv`, csv([transaction(id)]))));
  const cluster = new KafkaCluster({
    brokers: [stack.broker!],
    topicPrefix: '',
    partitions: 1,
    replicationFactor: 1,
    compression: 'none',
  });
  const admin = cluster.kafka.admin();
  await admin.connect();
  await admin.fetchTopicOffsets(`${own.name}.transactions`);
  await admin.deleteTopicRecords({
    topic: `${own.name}.transactions`,
    partitions: [{ partition: 0, offset: '2' }],
  });
  await admin.disconnect();

  t.match((await own.weir('consume', '--once')).stderr, /offsets 0 to 1 were deleted by retention/);
  t.strictSame(await own.query('SELECT kind, (SELECT count() FROM transactions) AS stored FROM rejects'), [
    { kind: 'gap', stored: '1' },
  ]);
  t.match(await own.attempt('replay', '--topic', 'transactions', '--from-offset', '0'), {
    code: 1,
    stderr: /offsets 2 to 2/,
  });
  t.match((await own.weir('replay', '--from-beginning')).stderr, /deleted by retention/);
});

t.test('verify finds damage, and --repair mends it', async (t) => {
  const damage = [
    "INSERT INTO agg_hours (month, transactions, wei) VALUES ('2017-03-01', 0, 1), ('1999-01-01', 5, 5)",
    "ALTER TABLE agg_addresses DELETE WHERE month = '2018-01-01' SETTINGS mutations_sync = 1",
    "ALTER TABLE agg_addresses UPDATE first_seen = 5 WHERE month = '2018-02-01' SETTINGS mutations_sync = 1",
    'INSERT INTO agg_miners SELECT * FROM agg_miners LIMIT 3',
  ];
  for (const statement of damage) await space.store.head.run(statement);
  t.not((await differences(space.query, expected)).length, 0);
  t.match(await space.attempt('verify'), {
    code: 1,
    stdout: /agg_hours, 1999-01[^]*agg_hours, 2017-03[^]*2018-01[^]*2018-02[^]*agg_miners/,
  });
  await space.weir('verify', '--repair');
  await space.weir('verify');
  t.strictSame(await differences(space.query, expected), []);
});

t.test("a dead consumer's half-done insert is repaired by a living one", kafka, async (t) => {
  const live = space.start(['consume']);
  await live.printed(/Consuming/);
  await space.store.head.run("INSERT INTO agg_hours (month, transactions, wei) VALUES ('2017-03-01', 7, 7)");
  await space.store.head.run(
    "INSERT INTO log_intents (id, state, dataset, months, time) VALUES ('dead', 'open', 'transactions', ['2017-03-01'], now() - 14)",
  );
  t.ok(await waitUntil(async () => (await differences(space.query, expected)).length === 0, 60_000));
  await live.printed(/repaired the totals after 1 interrupted insert/);
});
