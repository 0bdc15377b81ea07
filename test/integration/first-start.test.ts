import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { Proxy } from '../support/proxy.js';
import { Stack, urlOf } from '../support/stack.js';
import { payments, totals } from '../support/watching.js';

t.test('of commands that start together, one migrates and the others wait', async (t) => {
  const stack = await Stack.shared();
  const [server] = stack.topology.shards;
  const proxy = await Proxy.to(server.url);
  t.teardown(() => (proxy.close(), stack.close()));
  const space = stack.space({ CLICKHOUSE_URL: urlOf(server, proxy.url) });
  let migrations = 0;
  proxy.tamper = (chunk) => void (chunk.includes('CREATE TABLE IF NOT EXISTS log_outages') && migrations++);

  const first = space.weir('ingest', stack.write('1.csv', payments({ 1: 1 })));
  await waitUntil(
    () => space.value('SELECT count() FROM raw_transactions').then(Boolean, () => false),
    60_000,
  );
  await Promise.all([
    first,
    space.weir('ingest', stack.write('2.csv', payments({ 2: 2 }))),
    space.weir('sql', 'SELECT 1'),
  ]);
  t.equal(migrations, 1);
  t.equal(await totals(space), '2 rows, 3 wei');
});
