import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import t from 'tap';
import { nativePort } from '#weir/clickhouse/cluster.js';
import { assetPath, readAsset } from '#weir/support/assets.js';
import { pause } from '#weir/support/time.js';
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

  await t.test('a connection to the native port that is reset does no harm', async (t) => {
    const socket = connect(await nativePort(space.store.head), '127.0.0.1');
    await once(socket, 'connect');
    await pause(300);
    socket.resetAndDestroy();
    await pause(300);
    t.equal(await space.value('SELECT count() FROM transactions'), '2');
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

  await t.test('a file that is given another --timestamp is read again', async (t) => {
    const path = stack.write('timeless.csv', csv([transaction(3)]).replace(/,\w+$/gm, ''));
    await space.weir('ingest', path, '--timestamp', '2020-01-01');
    t.match((await space.weir('ingest', path, '--timestamp', '2020-01-01')).stdout, 'already loaded');
    t.match(
      (await space.weir('ingest', path, '--timestamp', '2021-01-01')).stdout,
      '1 read, 0 new, 0 already present, 1 rejected',
    );
  });

  await t.test('real and synthetic data are never mixed', async (t) => {
    t.match(await space.attempt('ingest', '--demo'), { code: 1, stderr: /holds your own data/ });
  });

  await t.test('a database named as an alias in the views says so', async (t) => {
    t.match(await space.attempt('ingest', '--demo', '--database', 'm'), {
      code: 1,
      stderr: /name is also a table's alias[^]*two letters/,
    });
    const aliases = readdirSync(assetPath('clickhouse/views')).flatMap(
      (name) =>
        readAsset(`clickhouse/views/${name}`).match(/(?<=^(?:\)|.*(?:JOIN|FROM) [\w{}]+) AS )\w+/gm) ?? [],
    );
    t.equal(Math.max(...aliases.map(({ length }) => length)), 1, 'no longer name is an alias');
  });

  await t.test('a database from a newer weir is refused', async (t) => {
    await space.store.head.insert('log_meta', [{ key: 'version', value: '999' }]);
    t.match(await space.attempt('report'), {
      code: 1,
      stderr: /newer weir: its schema version is 999[^]*Upgrade weir/,
    });
  });
});
