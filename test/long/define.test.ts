import t from 'tap';
import { migrate } from '#weir/clickhouse/migrate.js';
import { defineView, dropView } from '#weir/clickhouse/own/define.js';
import { register, registered } from '#weir/clickhouse/own/registry.js';
import { writeMeta } from '#weir/clickhouse/state/meta.js';
import { Lease } from '#weir/clickhouse/write/lease.js';
import { waitUntil } from '#weir/support/time.js';
import { OWN_AGGREGATES, ownDifferences } from '../support/own.js';
import { addressOf, csv, generatedDatasets, transaction, withRows, without } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { etlFile, tokenTransfer } from '../support/tokens.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

async function loaded(...rows: Parameters<typeof csv>[0]): Promise<Space> {
  const space = stack.space();
  await space.weir('ingest', stack.write(`${space.name}.csv`, csv(rows)));
  return space;
}

const ownTables = async (space: Space): Promise<unknown> =>
  space.value(
    "SELECT count() FROM system.tables WHERE database = currentDatabase() AND name LIKE '%agg_own%'",
  );

const FORMS = {
  ...OWN_AGGREGATES,
  no_keys:
    "select 'all' as kind, COUNT(*), sum(value) filter (where gas > 21000), count(to_address) from transactions;",
  nothing_matches:
    'SELECT count() AS n, sum(value) AS wei, sum(gas) AS gas_sum FROM transactions WHERE value < 0',
  aliases: `WITH 21000 AS plain, sum(value) AS total, toStartOfYear(block_timestamp) AS year
    SELECT year, total, countIf(gas = plain) AS month, total / (count() AS n) AS mean, n - month AS calls, plain
    FROM transactions AS x WHERE x.value > 0 GROUP BY year HAVING n > 30 ORDER BY mean DESC LIMIT 3 OFFSET 1`,
  shadowing: `SELECT toYear(block_timestamp) + 1 AS block_timestamp, sum(gas) AS gas FROM transactions
    GROUP BY 1 HAVING block_timestamp > 2016 ORDER BY 2 DESC`,
  hidden_keys: `SELECT count() AS n, sum(value) AS wei FROM transactions GROUP BY from_address, toYear(block_timestamp)
    HAVING from_address < '0x4' ORDER BY toYear(block_timestamp) DESC, lower(from_address)`,
  both_sides: `SELECT address, sum(toInt256(value) * sign) AS net_wei, sum(sign) AS balance FROM transactions
    ARRAY JOIN [from_address, to_address] AS address, [-1, 1] AS sign GROUP BY address ORDER BY address NULLS FIRST`,
  odd_text: `-- sum(x), FROM
    SELECT if(gas > 21000, '{{rows}}; ) FROM \\' count(', '$& {a:String};\n') AS "a, \`b\` {{rows}}", countIf(hash, nonce > 1)
    FROM transactions WHERE input != ' GROUP BY ' GROUP BY ALL ORDER BY 1`,
  histogram:
    'SELECT floor(log10(value + 1)) AS digits, count() FROM transactions GROUP BY digits ORDER BY digits',
};

t.test(
  'aggregates of many forms equal their queries through every kind of change, on two shards',
  async (t) => {
    const space = sharded.space();
    const options = { transactions: 3000, seed: 4 };
    const files = generatedDatasets(options, 'transactions', 'blocks', 'token_transfers');
    const write = (name: string, text: string): string => sharded.write(name, text);
    const half = (rows: string[]): string[] => rows.filter((_, at) => at % 2 === 0);
    const halves = Object.entries(files).map(([name, text]) =>
      write(`half-${name}.csv`, withRows(text, half)),
    );
    const queries = Object.fromEntries(
      Object.entries(FORMS).map(([name, sql]) => [name, sql.replace(/;$/, '')]),
    );
    await space.weir('ingest', ...halves);
    for (const [name, query] of Object.entries(FORMS)) await defineView(space.store, name, query, true);
    t.strictSame(await ownDifferences(space, queries), [], 'filled from what was stored');
    for (const name of Object.keys(FORMS)) t.not(await space.value(`SELECT count() FROM ${name}`), '0', name);

    const { transactions } = generatedDatasets({ ...options, receipts: true }, 'transactions');
    await space.weir(
      'ingest',
      ...Object.entries({ ...files, transactions }).map(([name, text]) => write(`${name}.csv`, text)),
    );
    t.strictSame(await ownDifferences(space, queries), [], 'after re-sent rows, new ones and receipts');
    await space.weir('remove', ...halves);
    t.strictSame(await ownDifferences(space, queries), [], 'after a removal');

    const { table } = (await registered(space.store, 'view')).find(({ name }) => name === 'own_senders')!;
    await space.store.shards[1]!.run(`INSERT INTO ${table} SELECT * FROM ${table} WHERE matched > 0 LIMIT 1`);
    const verified = await space.weir('verify', '--repair');
    t.match(verified.stdout, /^differs: agg_own_own_senders_\w+, 20\d\d-\d\d, shard 2: 1 row\nRepaired/);
    t.strictSame(await ownDifferences(space, queries), [], 'after a repair');
  },
);

t.test('a sum that outgrows its type is null, and is whole again once the rows go', async (t) => {
  const space = await loaded(...[1, 2].map((id) => transaction(id, { gas: 2n ** 63n })));
  const [most, first] = [2n ** 256n - 1n, tokenTransfer(1, { value: 2n ** 256n - 1n })];
  const second = stack.write('second.csv', etlFile([tokenTransfer(2, { value: 7n })]));
  await space.weir('ingest', stack.write('first.csv', etlFile([first])), second);
  await defineView(space.store, 'gas', 'SELECT sum(gas) AS n FROM transactions', true);
  await defineView(space.store, 'amount', 'SELECT sum(value) AS n FROM token_transfers', true);
  t.strictSame(
    [await space.value('SELECT n FROM gas'), await space.value('SELECT n FROM amount')],
    [null, null],
  );
  await space.weir('remove', second);
  t.equal(await space.value('SELECT n FROM amount'), String(most));
});

t.test('what cannot be kept is refused, with the reason and the nearest form', async (t) => {
  const space = await loaded(transaction(1));
  const cases: [string, RegExp][] = [
    ['count() FROM transactions JOIN labels ON to_address = address', /it joins.*\n.*join in a second view/],
    [
      'count() FROM transactions WHERE to_address IN (SELECT address FROM scams)',
      /several tables.*\nWrite the values out/,
    ],
    ['count() FROM transactions WHERE gas > (SELECT max(gas_used) FROM blocks)', /several tables/],
    ['sum(n) FROM (SELECT count() AS n FROM transactions)', /subquery/],
    ['uniq(from_address) FROM transactions', /uniq counts distinct.*\nAdd that value to GROUP BY/],
    ['count(DISTINCT from_address) FROM transactions', /counts distinct/],
    ['avg(value) FROM transactions', /avg is no sum.*\nWrite sum\(x\) \/ count\(x\)/],
    ['max(value) FROM transactions', /taken out of max/],
    [
      'count() FROM transactions WHERE block_timestamp > now() - 3600',
      /now\(\) can give.*\n.*toDate\(block_timestamp\)/,
    ],
    ['count() FROM transactions WHERE rand() % 2 = 0', /rand\(\) can give/],
    ['sum(rowNumberInBlock()) FROM transactions', /rowNumberInBlock\(\) can give/],
    ['sum(value / 1e18) FROM transactions', /type Float64.*\n.*sum\(value\) \/ 1e18/],
    ['sum(sum(value)) OVER () FROM transactions GROUP BY gas', /OVER depends on other rows/],
    ['gas, count() FROM transactions GROUP BY gas WITH ROLLUP', /cannot have WITH ROLLUP/],
    ['count() FROM transactions SETTINGS max_threads = 1', /cannot have SETTINGS/],
    ['count() FROM transactions GROUP BY gas + 1 HAVING gas + 1 > 0', /no key.*\nGive each key a name/],
    ['gas AS _month, count() FROM transactions GROUP BY 1', /names such as `_month`/],
    ['hash FROM transactions', /no count or sum/],
    ['count() FROM raw_transactions', /reads \w+.raw_transactions.*\nRead one of those/],
    ['count() FROM scams', /leave out --aggregate/],
    ['count(nothing) FROM transactions', /nothing[^]*views\.md/],
    [
      'sum(intDiv(value, gas - 21000)) FROM transactions',
      /no fails on a stored row: Division by zero.\n.*intDivOrZero/,
    ],
  ];
  for (const [query, message] of cases)
    await t.rejects(defineView(space.store, 'no', `SELECT ${query}`, true), { message }, query);
  for (const query of ['DROP TABLE raw_blocks', 'SELECT 1; DROP TABLE raw_blocks', 'SELECT 1 FORMAT CSV'])
    await t.rejects(
      defineView(space.store, 'no', query, false),
      { message: /Only a SELECT|Syntax error/ },
      query,
    );
  for (const name of ['transactions', 'agg_mine', 'My', 'a`b'])
    await t.rejects(defineView(space.store, name, 'SELECT 1', false), { name: 'UsageError' }, name);
  t.strictSame(
    [await ownTables(space), await registered(space.store, 'aggregate')],
    ['0', []],
    'nothing is left',
  );
});

t.test('the command saves, lists, replaces and drops', async (t) => {
  const space = await loaded(transaction(1), transaction(2));
  const said = async (...args: string[]): Promise<string> => (await space.attempt('define', ...args)).output;
  const file = stack.write('paid.sql', 'SELECT to_address, count() AS n\nFROM transactions GROUP BY ALL;\n');
  t.equal(await said('paid', '--aggregate', '--file', file), 'Defined the aggregate paid.\n');
  await defineView(space.store, 'busy', 'SELECT to_address FROM paid WHERE n > 1', false);
  t.equal(await space.value('SELECT * FROM busy'), addressOf('recipient'));
  t.equal(
    await said(),
    'busy (view)\n  SELECT to_address FROM paid WHERE n > 1\npaid (aggregate)\n  SELECT to_address, count() AS n\n  FROM transactions GROUP BY ALL;\n',
  );
  await t.rejects(dropView(space.store, 'paid'), { message: /paid is read by busy/ });
  await t.rejects(defineView(space.store, 'paid', 'SELECT * FROM busy', false), {
    message: /would read itself/,
  });
  await defineView(
    space.store,
    'paid',
    'SELECT to_address, count() - 1 AS n, sum(gas) FROM transactions GROUP BY ALL',
    true,
  );
  t.strictSame(
    [await space.query('SELECT * FROM busy'), await ownTables(space)],
    [[], '2'],
    'one table and its feed',
  );
  await dropView(space.store, 'busy');
  t.equal(await said('paid', '--drop'), 'Dropped paid.\n');
  t.equal(await ownTables(space), '0');
});

t.test('a define that is killed shows nothing, and the same command finishes it', async (t) => {
  const space = await loaded(transaction(1));
  const args = ['define', 'own_senders', '--aggregate', OWN_AGGREGATES.own_senders];
  const lease = new Lease(space.store, 'transactions');
  await lease.acquire();
  const command = space.start(args);
  await waitUntil(async () => (await ownTables(space)) === '2', 60_000);
  await command.stop('SIGKILL');
  await lease.release();
  await space.weir('ingest', stack.write('meanwhile.csv', csv([transaction(2)])));
  await t.rejects(space.query('SELECT * FROM own_senders'), { type: 'UNKNOWN_TABLE' });
  t.match((await space.weir('verify')).stderr, 'own_senders is not yet filled');
  await space.weir(...args);
  t.equal(await space.value('SELECT sent FROM own_senders'), '2');
});

t.test('an aggregate that fails on a new row stops the load and names itself', async (t) => {
  const space = await loaded(transaction(1));
  await defineView(space.store, 'ratio', 'SELECT sum(intDiv(value, gas_price)) FROM transactions', true);
  const free = stack.write('free.csv', csv([transaction(2, { gas_price: 0 })]));
  const failed = await space.attempt('ingest', free);
  t.equal(failed.code, 1);
  t.match(
    failed.stderr,
    /Your aggregate ratio fails on a row: Division by zero.\nRun `weir define ratio --drop`/,
  );
  await space.weir('define', 'ratio', '--drop');
  await space.weir('ingest', free);
  await space.weir('verify');
  t.equal(await space.value('SELECT sum(transactions) FROM monthly_transactions'), '2');
});

t.test(
  'a migration keeps views, fills anew what changes its meaning, and renames what weir now names',
  async (t) => {
    const space = stack.space();
    const { store } = space;
    await migrate(store);
    const queries = {
      by_block: 'SELECT block_number, count() AS n FROM transactions GROUP BY block_number',
      above: 'SELECT block_number FROM by_block',
      own_miners: OWN_AGGREGATES.own_miners,
    };
    for (const [name, query] of Object.entries(queries))
      await defineView(store, name, query, name !== 'above');
    const tables = async (): Promise<unknown[]> =>
      (await registered(store, 'view')).map(({ table }) => table);
    const before = await tables();
    // With these, `transactions` shows no block numbers, and so its views are made again.
    const rows = csv([1, 2].map((id) => without(transaction(id), 'block_number')));
    await space.weir('ingest', '--no-block-numbers', stack.write('unnumbered.csv', rows));
    t.strictSame(await space.query('SELECT * FROM by_block'), [{ block_number: null, n: '2' }]);
    t.strictSame(await ownDifferences(space, queries), []);
    t.strictSame(
      (await tables()).map((table, at) => table === before[at]),
      [true, false, true],
    );

    await register(store, 'view', 'top_miners', { name: 'top_miners', query: 'SELECT 7', reads: [] });
    await writeMeta(store.head, { views: 'of an earlier release' });
    const { stdout, stderr } = await space.weir('sql', '--format', 'TSV', 'SELECT * FROM own_top_miners');
    t.equal(stdout, '7\n');
    t.match(stderr, 'weir now has a view top_miners, so yours is named own_top_miners');
    t.strictSame(await space.query('SELECT miner FROM top_miners'), []);
  },
);

t.test("verify names a materialized view that is not weir's", async (t) => {
  const space = await loaded(transaction(1));
  await defineView(space.store, 'mine', 'SELECT count() FROM transactions', true);
  await space.store.head.run(
    'CREATE MATERIALIZED VIEW by_hand ENGINE = SummingMergeTree ORDER BY gas SETTINGS allow_nullable_key = 1 AS SELECT gas, value FROM raw_transactions',
  );
  const { stderr } = await space.weir('verify');
  t.strictSame(stderr.match(/view \S+ on \w+/g), [`view ${space.name}.by_hand on raw_transactions`]);
});
