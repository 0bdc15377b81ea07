// The files that `weir sql --out` and `weir report --out` write.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { duckdb } from '../support/duckdb.js';
import { addressOf, csv, ETHER, MARCH_2017, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());
const space = stack.space();
const files = {
  transactions: [1, 2].map((id) => transaction(id, { value: 1000n * ETHER + BigInt(id) })),
  blocks: [{ number: 1001, miner: addressOf('miner'), timestamp: MARCH_2017, size: 500 }],
  scams: [{ id: 1, name: '=1+1', category: 'Phishing', status: 'Offline', address: addressOf('recipient') }],
};
await space.weir(
  'ingest',
  ...Object.entries(files).map(([name, rows]) => stack.write(`${name}.csv`, csv(rows))),
);
const path = (name: string): string => join(stack.folder, name);

t.test('a query is written by the ending of its file, with exact wei', async (t) => {
  const query = `SELECT sum(value), -toInt256(sum(value)) AS "a, b", '=x' AS text, toDate(min(block_timestamp)) AS day,
    [sum(value)] AS list FROM transactions; -- the end`;
  const wei = '2000000000000000000003';
  await Promise.all(
    ['csv', 'json', 'parquet'].map((end) => space.weir('sql', '--out', path(`q.${end}`), query)),
  );
  t.equal(
    readFileSync(path('q.csv'), 'utf8'),
    `sum(value),"a, b",text,day,list\n${wei},-${wei},'=x,2017-03-06,${wei}\n`,
  );
  t.strictSame(JSON.parse(readFileSync(path('q.json'), 'utf8')), [
    { 'sum(value)': wei, 'a, b': `-${wei}`, text: '=x', day: '2017-03-06', list: [wei] },
  ]);
  t.strictSame(
    await duckdb(
      `SELECT typeof("sum(value)") AS type, ("sum(value)" - "a, b")::VARCHAR AS twice, typeof(day) AS day, list[1] AS first FROM '${path('q.parquet')}'`,
    ),
    [{ type: 'DECIMAL(38,0)', twice: '4000000000000000000006', day: 'DATE', first: wei }],
  );
});

t.test('a file is whole or absent', async (t) => {
  const cases: [string, string, RegExp][] = [
    ['late.csv', "SELECT number, throwIf(number = 900000, 'late') FROM numbers(1000000)", /late/],
    ['long.parquet', 'SELECT bitShiftLeft(toUInt256(1), 200) AS value', /more than 38 digits[^]*toString/],
    ['q.xlsx', 'SELECT 1', /names no format/],
  ];
  for (const [name, query, stderr] of cases) {
    const result = await space.attempt('sql', '--out', path(name), query);
    t.match(result.stderr, stderr);
    t.ok(result.code !== 0 && !existsSync(path(name)), name);
  }
});

t.test('reports draw scams by status, draw nothing blank, and explain a zero overhead', async (t) => {
  const { stderr } = await space.weir('report', '--out', path('reports'));
  t.strictSame(
    readdirSync(path('reports')).filter((name) => name.endsWith('.svg')),
    [
      'monthly_gas.avg_gas_price_wei.svg',
      'monthly_scams.received_wei.svg',
      'monthly_scams.received_wei_by_status.svg',
      'monthly_transactions.avg_wei.svg',
      'monthly_transactions.transactions.svg',
    ],
  );
  t.match(readFileSync(path('reports/monthly_scams.received_wei_by_status.svg'), 'utf8'), '>Offline<');
  t.match(stderr, /avg_contract_gas_limit\.svg is not drawn/);
  t.match(stderr, /block_overhead is zero because no block that it counts has logs_bloom/);
});
