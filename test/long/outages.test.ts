import t from 'tap';
import { pause, waitUntil } from '#weir/support/time.js';
import { needsKafka } from '../support/needs.js';
import { Proxy } from '../support/proxy.js';
import { csv, transaction } from '../support/samples.js';
import { Stack, urlOf } from '../support/stack.js';

t.test('a consumer in a deployment', await needsKafka(), async (t) => {
  const stack = await Stack.open({ kafka: true });
  const proxy = await Proxy.to(stack.topology.shards[0].url);
  t.teardown(() => (proxy.close(), stack.close()));
  const space = stack.space();
  const env = {
    CLICKHOUSE_URL: urlOf(stack.topology.shards[0], proxy.url),
    KAFKA_BROKERS: stack.broker,
    WEIR_SESSION_TIMEOUT: '2',
    WEIR_LOG_FORMAT: 'json',
  };
  let sent = 0;
  const send = (): Promise<unknown> =>
    space.weir('produce', stack.write(`${++sent}.csv`, csv([transaction(sent)])));
  const allStored = (): Promise<boolean> =>
    waitUntil(async () => (await space.value('SELECT count() FROM transactions')) === String(sent), 90_000);

  const consumer = space.start(['consume', '--metrics-port', '0'], env);
  const monitor = await consumer.printed(/"url":"(.*?)"/);
  const statusOf = async (path: string): Promise<number> => (await fetch(monitor + path)).status;
  await send();
  t.ok(await allStored());
  t.equal(await statusOf('/readyz'), 200);

  proxy.down = true;
  proxy.cutAll();
  await send();
  await consumer.printed(/ClickHouse is not answering/);
  await pause(3000);
  t.strictSame([await statusOf('/healthz'), await statusOf('/readyz')], [200, 503]);
  proxy.down = false;
  t.ok(await allStored(), 'carries on when ClickHouse returns');
  await consumer.printed(/ClickHouse is back/);
  t.equal(consumer.stderr.match(/ClickHouse is not answering/g)?.length, 1, 'and said so once');
  const metrics = async (): Promise<string> => (await fetch(`${monitor}/metrics`)).text();
  t.ok(
    await waitUntil(
      async () => (await metrics()).includes('weir_rows_total{dataset="transactions",outcome="stored"} 2'),
      10_000,
    ),
  );
  t.equal(
    consumer.stderr.match(/Partitions assigned/g)?.length,
    1,
    'it kept its partitions past the session timeout',
  );

  stack.kill('kafka');
  await send();
  t.ok(await allStored(), 'and when Kafka does');

  t.equal((await consumer.stop()).code, 0, 'SIGTERM exits 0');
  t.match(
    JSON.parse((await space.weir('status', '--json')).stdout),
    { lag: 0 },
    'with its offsets committed',
  );
  for (const line of consumer.stderr.trimEnd().split('\n'))
    t.match(JSON.parse(line), { time: String, level: String, message: String });

  await space.store.head.run('RENAME TABLE raw_transactions TO elsewhere');
  await send();
  t.match(
    await space.start(['consume'], env).done,
    { code: 1, stderr: /tables was changed or dropped/ },
    'a permanent error says what to do',
  );
  await space.store.head.run('RENAME TABLE elsewhere TO raw_transactions');
  await space.weir('consume', '--once');
  t.ok(await allStored(), 'and loses nothing');
});
