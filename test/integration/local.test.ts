import { statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { isRunning } from '#weir/local/process.js';
import { waitUntil } from '#weir/support/time.js';
import { findProgram, needsKafka } from '../support/needs.js';
import { addressOf, csv, transaction } from '../support/samples.js';
import { Stack, urlOf } from '../support/stack.js';

const sample = csv([transaction(1), transaction(2)]);

t.test('the embedded server', async (t) => {
  const stack = await Stack.shared();
  t.teardown(() => stack.close());
  const space = stack.space();
  await space.weir('ingest', stack.write('sample.csv', sample));
  const [writer] = stack.topology.shards;
  const passwords = join(stack.dataDir, 'clickhouse/passwords.json');

  await t.test('with no password, nothing can be read or changed', async (t) => {
    const statements = [
      `SELECT * FROM ${space.name}.transactions`,
      'SHOW DATABASES',
      `DROP DATABASE ${space.name}`,
      'SYSTEM STOP LISTEN HTTP',
      `SELECT file('${passwords}')`,
      'SELECT 1 SETTINGS max_ast_elements = DEFAULT',
    ];
    for (const body of statements)
      t.notOk((await fetch(writer.url, { method: 'POST', body, headers: { Connection: 'close' } })).ok, body);
    t.equal(await space.value('SELECT count() FROM transactions'), '2');
    t.equal(statSync(passwords).mode & 0o777, 0o600);
  });

  await t.test('weir sql reads, and only the database', async (t) => {
    const typed = await space.weir(
      'sql',
      '--format',
      'JSONEachRow',
      `SELECT count() AS n, sum(value) AS wei FROM transactions WHERE to_address = '${addressOf('recipient')}';`,
    );
    t.equal(typed.stdout, '{"n":"2","wei":"2000000000000000003"}\n');
    t.match(await space.attempt('sql', 'TRUNCATE raw_transactions'), { code: 1, stderr: /can only read/ });
    t.match(await space.attempt('sql', `SELECT file('${passwords}')`), { code: 1, stdout: /^$/ });
    t.match(await space.attempt('sql', 'SELECT throwIf(number = 900000) FROM numbers(1000000)'), {
      code: 1,
      stdout: /^$/,
    });
  });

  await t.test('CLICKHOUSE_URL selects a server through the same code', async (t) => {
    const outside = { WEIR_DATA_DIR: join(stack.folder, 'unused'), CLICKHOUSE_URL: urlOf(writer) };
    const status = await space.start(['status', '--json'], outside).succeeded();
    t.match(JSON.parse(status.stdout), {
      clickhouse: writer.url,
      kafka: null,
      dashboards: null,
      shards: [{ transactions: 2 }],
    });
    t.notMatch(status.output, writer.password);
    t.match(await space.start(['sql', 'DROP TABLE raw_blocks'], outside).done, {
      code: 1,
      stderr: /can only read/,
    });
    const wrong = await space.start(['ingest', '-'], {
      CLICKHOUSE_URL: urlOf({ ...writer, password: 'hunter2' }),
    }).done;
    t.match(wrong, { code: 1, stderr: /Check the user and password/ });
    t.notMatch(wrong.output, 'hunter2');
  });

  await t.test('real and synthetic data are never mixed', async (t) => {
    t.match(await space.attempt('ingest', '--demo'), { code: 1, stderr: /holds your own data/ });
  });

  await t.test('a database from a newer weir is refused', async (t) => {
    await space.store.head.insert('log_meta', [{ key: 'version', value: '999' }]);
    t.match(await space.attempt('report'), {
      code: 1,
      stderr: /newer weir: its schema version is 999[^]*Upgrade weir/,
    });
  });
});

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
  t.match(stderr, /^Running without Kafka \(Java 17 or later is not on the PATH\).*\n$/);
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
