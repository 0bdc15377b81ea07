import t from 'tap';
import { pause, waitUntil } from '#weir/support/time.js';
import { needsKafka } from '../support/needs.js';
import { ForkingChain } from '../support/node.js';
import { Proxy } from '../support/proxy.js';
import { serveS3 } from '../support/s3.js';
import { seeded } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { payments } from '../support/watching.js';

/** Longer than the Kafka client waits for an answer. */
const HANG_MS = 65_000;

t.test('servers that hang are outages', await needsKafka(), async (t) => {
  const stack = await Stack.open({ kafka: true });
  const s3 = await serveS3(stack.folder);
  const chain = new ForkingChain(5000, seeded(1));
  chain.mine(3);
  const node = await chain.serve();
  const relay = await Proxy.to(node.url);
  const pids = { Kafka: stack.brokerPid(), S3: s3.pid, ClickHouse: stack.pidOf('clickhouse/shard-1') };
  t.teardown(async () => {
    for (const pid of [pids.Kafka, pids.ClickHouse]) process.kill(pid, 'SIGCONT');
    relay.close();
    s3.close();
    await Promise.all([stack.close(), node.close()]);
  });
  const space = stack.space(s3.aws);
  const up = space.start([
    'up',
    's3://chain/in/',
    '--watch-every',
    '1',
    '--rpc',
    relay.url,
    '--from-block',
    '5000',
    '--metrics-port',
    '0',
  ]);
  const monitor = await up.printed(/Metrics are at (\S+)\/metrics/);
  const get = async (path: string): Promise<string> => (await fetch(monitor + path)).text();
  let objects = 0;
  const feed = (): Promise<unknown> => (
    chain.mine(2),
    s3.put(`in/${++objects}.csv`, payments({ [objects]: 1 }))
  );
  const allStored = (): Promise<boolean> =>
    waitUntil(
      async () =>
        Number(await space.value('SELECT count() FROM transactions')) ===
        objects + chain.records.transactions.length,
      180_000,
    );
  const listed = async (state: string): Promise<string> =>
    String(
      await space.value(
        `SELECT arraySort(groupUniqArray(left(service, 8))) FROM pipeline_outages WHERE ended IS ${state}`,
      ),
    );
  await feed();
  t.ok(await allStored());

  // A producer that waits for Kafka asks nothing of its source, so Kafka hangs last.
  await up.printed(/transactions: 1 read/);
  relay.tamper = () => 'stall';
  process.kill(pids.S3, 'SIGSTOP');
  for (const service of ['S3', 'The node at \\S+'])
    await up.printed(new RegExp(`${service} is not answering`));
  const began = Date.now();
  process.kill(pids.Kafka, 'SIGSTOP');
  await up.printed(/Kafka is not answering/);
  t.match(await get('/readyz'), /^waiting for (?=.*Kafka)(?=.*S3)(?=.*The node)/);
  t.match(await get('/metrics'), 'weir_service_up{service="S3"} 0');
  t.ok(
    await waitUntil(async () => (await listed('NULL')) === 'Kafka,S3,The node', 30_000),
    'the Pipeline page has all three',
  );
  await pause(began + HANG_MS - Date.now());
  relay.tamper = undefined;
  process.kill(pids.Kafka, 'SIGCONT');
  process.kill(pids.S3, 'SIGCONT');
  await feed();
  t.ok(await allStored(), 'they are outlasted');
  t.ok(await waitUntil(async () => (await get('/readyz')) === 'ready\n', 90_000));

  process.kill(pids.ClickHouse, 'SIGSTOP');
  const deployed = { KAFKA_BROKERS: stack.broker };
  await space.start(['produce', stack.write('more.csv', payments({ [++objects]: 1 }))], deployed).succeeded();
  await up.printed(/ClickHouse is not answering/);
  t.match(await get('/readyz'), 'ClickHouse');
  t.match(await get('/metrics'), /^weir_lag_messages\{.*\} 1$/m, 'the lag is still true');
  process.kill(pids.ClickHouse, 'SIGCONT');
  await feed();
  t.ok(await allStored());
  t.ok(await waitUntil(async () => (await listed('NOT NULL')) === 'ClickHou,Kafka,S3,The node', 60_000));
  t.ok(
    await waitUntil(
      async () => (await get('/metrics')).includes(`\nweir_newest_block ${chain.head}\n`),
      60_000,
    ),
  );
  t.equal((await up.stop()).code, 0);
  await space.weir('verify');
});
