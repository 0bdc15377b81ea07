// When the topics and the tables part ways, or a broker refuses what weir sends.
import { truncateSync } from 'node:fs';
import t, { type Test } from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { countsOfRun } from '#weir/consumers/load-counts.js';
import type { KafkaCluster } from '#weir/kafka/connection.js';
import { freeBytes } from '#weir/local/faults.js';
import { segmentsOf } from '#weir/local/segments.js';
import { waitUntil } from '#weir/support/time.js';
import { needsKafka } from '../support/needs.js';
import { addressOf, csv, transaction, type Fields } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';

const kafka = await needsKafka();
const [stack, sharded] = await Promise.all([
  Stack.shared({ kafka: !kafka.skip }),
  Stack.shared({ shards: 2 }),
]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

const file = (value: number): string => stack.write(`${value}.csv`, csv([transaction(value, { value })]));
const total = (space: Space): Promise<unknown> =>
  space.value('SELECT sum(total_wei) FROM monthly_transactions');

function clusterOf(t: Test, space: Space): KafkaCluster {
  const cluster = space.cluster(1, stack.broker);
  t.teardown(() => cluster.close());
  return cluster;
}

/** Creates a topic as a user would, before weir does. */
async function create(
  cluster: KafkaCluster,
  topic: string,
  config: Record<string, string> = {},
): Promise<void> {
  const admin = cluster.kafka.admin();
  await admin.connect();
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  await admin.createTopics({ topics: [{ topic, configEntries }], waitForLeaders: false });
  await admin.disconnect();
  await waitUntil(() => cluster.offsets(undefined, [topic]).then(Boolean, () => false), 30_000);
}

t.test('one shard is restored under a running consumer', kafka, async (t) => {
  const space = sharded.space({ KAFKA_BROKERS: stack.broker, WEIR_NO_KAFKA: '', WEIR_PARTITIONS: '1' });
  const rows = (first: number): string =>
    stack.write(
      `from-${first}.csv`,
      csv(Array.from({ length: 10 }, (_, id) => transaction(first + id, { value: 1 }))),
    );
  await space.weir('ingest', rows(0));
  await buildIndexes(space.store);
  const shard = space.store.shards[1]!;
  const tables = [
    'raw_transactions',
    'agg_hours',
    'agg_addresses',
    'index_transactions',
    'log_stored_offsets',
  ];
  for (const table of tables) await shard.run(`CREATE TABLE backup_${table} CLONE AS ${table}`);

  const live = space.start(['consume']);
  await space.weir('produce', rows(10));
  await waitUntil(
    async () => (await space.value('SELECT max(committed_offset) FROM pipeline_offsets')) === '2',
    60_000,
  );
  for (const table of tables)
    await shard.run(
      `ALTER TABLE ${table} REPLACE PARTITION ${table.startsWith('raw') ? 'true' : 'tuple()'} FROM backup_${table}`,
    );
  await live.printed(/ahead of database .* partition 0, from offset 1\./);
  await space.weir('ingest', rows(20));
  t.equal(await total(space), '30');
  t.equal((await live.stop()).code, 0);
  t.notMatch((await space.weir('consume', '--once')).stderr, 'ahead', 'and only once');
});

t.test('a file that was only sent is loaded while its topics hold it', kafka, async (t) => {
  const space = stack.space();
  const path = file(5);
  await space.weir('produce', path);
  t.match((await space.weir('produce', path)).stdout, '1 files already loaded');
  await clusterOf(t, space).deleteTopics();
  await space.weir('produce', file(60));
  t.notMatch((await space.weir('ingest', path)).stdout, 'already loaded', 'and not once they are lost');
  t.equal(await total(space), '65');
});

t.test('a database keeps to its topics, and sharing them is warned of', kafka, async (t) => {
  const [own, other] = [stack.space(), stack.space()];
  const unnamed = { WEIR_TOPIC_PREFIX: '' };
  t.notMatch((await own.weir('ingest', file(1))).stderr, 'warning');
  await own.weir('produce', file(20));
  t.match(
    (await own.start(['consume', '--once'], unnamed).succeeded()).stderr,
    `Using the topics ${own.name}.*`,
  );
  t.equal(await total(own), '21');

  await own.store.head.run(
    "ALTER TABLE log_meta DELETE WHERE key = 'topic_prefix' SETTINGS mutations_sync = 1",
  );
  const status = await own.start(['status', '--json'], unnamed).succeeded();
  t.match(
    JSON.parse(status.stdout),
    { partitions: [{ topic: `${own.name}.transactions` }] },
    'also one that did not note them',
  );

  await other.weir('ingest', file(300));
  const mixed = await other.weir('consume', '--once', '--topic-prefix', `${own.name}.`);
  t.match(mixed.stderr, `has so far used the topics ${other.name}.*`);
  t.match(mixed.stderr, `warning: Database ${other.name} shares its topics with ${own.name}`);
  t.match((await own.weir('replay', '--from-beginning')).stderr, `shares its topics with ${other.name}`);
});

t.test('a message that comes twice counts once in the summary', kafka, async (t) => {
  const space = stack.space({ WEIR_PARTITIONS: '1' });
  const cluster = clusterOf(t, space);
  await cluster.ensureTopics();
  const producer = cluster.kafka.producer({ createPartitioner: () => () => 0 });
  await producer.connect();
  const [header = '', ...lines] = csv([
    transaction(1),
    transaction(2),
    transaction(2),
    transaction(3, { gas: 'x' }),
  ]).split('\n');
  const envelope = {
    layout: 'transactions',
    format: 'csv',
    columns: header.split(','),
    source: 'a',
    line: 2,
  };
  const message = {
    value: lines.join('\n'),
    headers: { weir: JSON.stringify(envelope), 'weir-produced': '1', 'weir-run': 'twice' },
  };
  // As a producer does when its request times out.
  await producer.send({ topic: cluster.topic('transactions'), messages: [message, message] });
  await producer.disconnect();
  await space.weir('consume', '--once');
  t.match((await countsOfRun(space.store, 'twice')).get('transactions'), {
    stored: 2,
    duplicates: 1,
    rejected: 1,
  });
});

t.test('topics that were made by hand', kafka, async (t) => {
  const [plain, compacted] = [stack.space(), stack.space()];
  const cluster = clusterOf(t, plain);
  await create(cluster, cluster.topic('transactions'));
  const rows = Array.from({ length: 12_000 }, (_, id): Fields => {
    return { block_number: 10_000_000 + id, from_address: addressOf(1), to_address: addressOf(2), value: 1 };
  });
  const blocks = rows.map(({ block_number: number }) => ({
    number: number!,
    miner: addressOf(3),
    timestamp: 1_600_000_000,
  }));
  await plain.weir(
    'ingest',
    stack.write('timeless.csv', csv(rows)),
    '--block-times',
    stack.write('blocks.csv', csv(blocks)),
  );
  t.equal(await total(plain), '12000', "a header of times fits a default topic's 1 MiB");

  await create(cluster, `${compacted.name}.transactions`, { 'cleanup.policy': 'compact' });
  t.match(await compacted.attempt('produce', file(1)), {
    code: 1,
    stderr: new RegExp(`topic ${compacted.name}.transactions: .*\\n.*cleanup.policy to delete`),
  });
  t.match(await compacted.attempt('produce', file(1), '--topic-prefix', `${plain.name}_`), {
    code: 1,
    stderr: new RegExp(
      `it has ${plain.name}\\.\\w+, and does not tell \\. from _.*\\nChoose another --topic-prefix`,
    ),
  });
});

t.test('--retention', kafka, async (t) => {
  const space = stack.space({ WEIR_RETENTION: '30MB', WEIR_PARTITIONS: '1' });
  const input = `0x${'00'.repeat(50_000)}`;
  const path = stack.write(
    'large.csv',
    csv(Array.from({ length: 900 }, (_, id) => transaction(id, { input, value: 1 }))),
  );
  const topic = `${space.name}.transactions`;
  let most = 0;
  const watcher = setInterval(() => {
    most = Math.max(
      most,
      segmentsOf(stack.dataDir, [topic]).reduce((sum, { bytes }) => sum + bytes, 0),
    );
  }, 50);
  t.teardown(() => clearInterval(watcher));

  const producer = space.start(['produce', path]);
  await producer.printed(/reached --retention 30 MB. Waiting for the consumer group/);
  const consumer = space.start(['consume']);
  await producer.succeeded();
  await waitUntil(async () => (await total(space)) === '900', 60_000);
  t.notMatch((await consumer.stop()).stderr, 'warning');
  t.equal(await total(space), '900', 'the producer waits for a consumer, and nothing is dropped');
  t.ok(most > 25e6 && most < 40e6, `of 90 MB, the topic held at most ${most} bytes`);

  t.match((await space.weir('replay', '--from-time', '2020-01-01')).stderr, 'earlier ones were stored');
  t.strictSame(await space.query('SELECT * FROM rejects'), [], 'which is no gap');
  t.match(await space.start(['produce', path], { KAFKA_BROKERS: stack.broker }).done, {
    code: 2,
    stderr: /for the local Kafka/,
  });
});

t.test('a load that will not fit is warned of before it starts', kafka, async (t) => {
  // A sparse file that takes no space. It is nothing that weir reads, so the load ends there.
  const path = stack.write('huge.csv', 'Obj\x01');
  truncateSync(path, Math.round(freeBytes(stack.dataDir) * 1.5));
  const space = stack.space();
  t.match(
    (await space.attempt('ingest', path)).stderr,
    /warning: This load needs at least .* add --retention \d+MB/,
  );
  t.notMatch((await space.attempt('ingest', path, '--retention', '100MB')).stderr, 'needs at least');
});
