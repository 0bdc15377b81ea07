import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { isRunning } from '#weir/local/process.js';
import { waitUntil } from '#weir/support/time.js';
import { findProgram, needsKafka } from '../support/needs.js';
import { csv, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const sample = csv([transaction(1), transaction(2)]);

t.test('with no Java, one line says so and the results are the same', async (t) => {
  const stack = new Stack();
  t.teardown(() => stack.close());
  const PATH = dirname(stack.write('bin/keep', ''));
  for (const name of ['mkfifo', 'ps'])
    if (findProgram(name)) symlinkSync(findProgram(name)!, join(PATH, name));
  const { stdout, stderr } = await stack
    .start(['ingest', stack.write('sample.csv', sample)], { PATH })
    .succeeded();
  t.match(stdout, '2 read, 2 new');
  t.match(stderr, /^Running without Kafka \(Java 17 or later is not on the PATH\).*\nReading .*\n$/);
  t.notOk(isRunning(stack.pidOf('clickhouse/shard-1')), 'the server that it started has stopped');
  t.equal(
    (await stack.start(['sql', '--format', 'TSV', 'SELECT count() FROM transactions']).succeeded()).stdout,
    '2\n',
  );
});

t.test('weir up', await needsKafka(), async (t) => {
  const stack = new Stack();
  t.teardown(() => stack.close());
  const services = ['clickhouse/shard-1', 'kafka'];
  const pids = (): number[] => [...services.map((name) => stack.pidOf(name)), stack.brokerPid()];
  const count = async (...flags: string[]): Promise<number> =>
    Number(
      (
        await stack
          .start(['sql', '--format', 'TSV', 'SELECT count() FROM transactions', ...flags])
          .succeeded()
      ).stdout,
    );

  const up = stack.start(['up', '--demo']);
  const dashboards = await up.printed(/Dashboards +(\S+)/);
  t.ok(
    await waitUntil(async () => (await count()) > 0, 60_000),
    'while only the demo exists, commands read it',
  );
  t.match(JSON.parse((await stack.start(['status', '--json']).succeeded()).stdout), {
    dashboards,
    kafka: /^127/,
    synthetic: true,
  });

  for (const name of services) stack.kill(name);
  await up.printed(/ClickHouse died; starting it again/);
  await stack.start(['ingest', stack.write('sample.csv', sample)]).succeeded();
  t.equal(await count(), 2, 'restarts what died, and keeps the demo apart from real data');
  const before = await count('--demo');
  t.ok(await waitUntil(async () => (await count('--demo')) > before, 60_000), 'and the demo goes on');

  const running = pids();
  t.equal((await up.stop('SIGINT')).code, 0);
  t.strictSame(
    running.filter((pid) => isRunning(pid)),
    [],
    'Ctrl-C leaves no process',
  );

  const killed = stack.start(['up']);
  await killed.printed(/Dashboards/);
  const orphans = pids();
  await killed.stop('SIGKILL');
  t.ok(await waitUntil(() => !orphans.some((pid) => isRunning(pid)), 60_000), 'nor does SIGKILL');
});
