// Runs the code of docs/python.md.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT } from '../support/command.js';
import { needsProgram } from '../support/needs.js';
import { pythonWith } from '../support/python.js';
import { csv, ETHER, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

t.test('every total on the page is exact, where the plain way is not', needsProgram('python3'), async (t) => {
  const page = readFileSync(join(ROOT, 'docs/python.md'), 'utf8');
  const versions = [...page.matchAll(/\b(clickhouse-connect|pandas|polars|pyarrow) (\d[\d.]*\d)/g)];
  t.equal(versions.length, 4);
  const python = pythonWith('frames', ...versions.map(([, name, version]) => `${name}==${version}.*`));

  const stack = await Stack.shared();
  t.teardown(() => stack.close());
  const space = stack.space();
  // Each fits in 63 bits, and their sum does not.
  const rows = [1, 2].map((id) => transaction(id, { value: 9n * ETHER + BigInt(id) }));
  await space.weir('ingest', stack.write('payments.csv', csv(rows)));
  const [, file, query] = /npx weir sql --out (\S+) "(.*)"/.exec(page)!;
  await space.weir('sql', '--out', join(stack.folder, file!), query!);

  const { url, password } = stack.topology.reader!;
  stack.write('.weir/clickhouse/passwords.json', JSON.stringify({ reader: password }));
  const script = [
    ...[...page.matchAll(/```python\n([^`]+)```/g)].map(([, code]) => code),
    'print(client.query_df("SELECT value FROM transactions")["value"].sum())',
    'print(pl.from_arrow(client.query_arrow("SELECT value FROM transactions"))["value"].dtype)',
  ]
    .join('\n')
    .replace('port=8123', `port=${new URL(url).port}`)
    .replace('database="ethereum"', `database="${space.name}"`);
  const env = { PATH: process.env.PATH };
  const printed = execFileSync(python, ['-c', script], { cwd: stack.folder, env, encoding: 'utf8' });
  const [wei, ether] = ['18000000000000000003', '18.000000000000000003'];
  t.strictSame(printed.trimEnd().split('\n'), [
    wei,
    wei,
    wei,
    wei,
    wei,
    ether,
    ether,
    '-446744073709551613',
    'Binary',
  ]);
});
