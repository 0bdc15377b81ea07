import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { duckdb } from '../support/duckdb.js';
import { referenceGraph } from '../support/graph.js';
import { differences, parseCsv, referenceViews, type Text } from '../support/reference.js';
import {
  addressOf,
  csv,
  ETHER,
  generated,
  hashOf,
  MARCH_2017,
  transaction,
  withRows,
} from '../support/samples.js';
import { everyDataset } from '../support/showcase.js';
import { Stack, urlOf, type Rows } from '../support/stack.js';
import { scoreTokens } from '../support/token-accuracy.js';
import { etlFile, logsFile, tokenTransfer } from '../support/tokens.js';
import { score, washScenario } from '../support/wash-scenario.js';

const chain = generated({ transactions: 20_000, seed: 8, receipts: true, rings: 0 });
const [from, to] = ['2017-06-01', '2018-02-01'].map((day) => Date.parse(day) / 1000) as [number, number];
const inPeriod = withRows(chain.transactions, (rows) =>
  rows.filter((row) => Number(row.split(',')[11]) >= from && Number(row.split(',')[11]) < to),
);

for (const shards of [1, 2]) {
  t.test(`on ${shards} shard(s)`, async (t) => {
    const stack = await Stack.shared({ shards });
    t.teardown(() => stack.close());
    const files = Object.entries(chain).map(([name, text]) => stack.write(`chain-${name}`, text as string));
    const space = stack.space();
    await space.weir('ingest', ...files);

    await t.test('a report for a period equals the reference for its months', async (t) => {
      const reports = JSON.parse(
        (await space.weir('report', '--format', 'json', '--from', '2017-06-15', '--to', '2018-01')).stdout,
      ) as Record<string, Rows>;
      const expected = Object.entries(referenceViews({ ...chain, transactions: inPeriod })).filter(
        ([view]) => !/miners|overhead|SELECT/.test(view),
      );
      t.strictSame(
        await differences(
          (sql) => Promise.resolve(reports[sql.split(' ').at(-1)!]!),
          Object.fromEntries(expected),
        ),
        [],
      );
    });

    await t.test('the graph for a period equals the reference', async (t) => {
      const out = join(stack.folder, 'graph');
      await space.weir('export', 'graph', '--out', out, '--from', '2017-06', '--to', '2018-01-31');
      const graph = referenceGraph(parseCsv(inPeriod));
      t.ok(
        graph.edges.some(({ flow }) => flow === '0') && graph.edges.some(({ flow }) => flow!.startsWith('-')),
      );
      t.equal(JSON.stringify(await duckdb(`FROM '${out}/edges.parquet'`)), JSON.stringify(graph.edges));
      t.equal(
        JSON.stringify(await duckdb(`FROM '${out}/addresses.parquet'`)),
        JSON.stringify(graph.addresses),
      );
      t.match(await duckdb(`DESCRIBE SELECT flow FROM '${out}/edges.parquet'`), [
        { column_type: 'DECIMAL(38,0)' },
      ]);
    });

    await t.test('planted rings are found, and look-alikes are not', async (t) => {
      const scenario = washScenario(100 + shards, 100);
      await space.weir('ingest', stack.write('scenario.csv', csv(scenario.transactions)), '--strict');
      await space.weir('wash');
      const rings = await space.query('SELECT members FROM wash_rings');
      const { precision, recall } = score(
        scenario.rings,
        rings.map(({ members }) => String(members)),
      );
      t.ok(precision >= 0.95 && recall >= 0.95, `precision ${precision}, recall ${recall}`);
      t.equal(
        await space.value(
          'SELECT count() FROM wash_transfers WHERE hash GLOBAL NOT IN (SELECT hash FROM transactions)',
        ),
        '0',
      );
      t.equal(
        await space.value('SELECT sum(volume_wei) FROM wash_traders'),
        await space.value('SELECT sum(volume_wei) FROM wash_rings'),
      );
    });

    await t.test('so are token rings and NFT round trips', async (t) => {
      for (const [kind, { precision, recall }] of Object.entries(await scoreTokens(space, 100 + shards, 60)))
        t.ok(precision >= 0.95 && recall >= 0.95, `${kind}: precision ${precision}, recall ${recall}`);
    });

    if (shards === 1) return;
    await t.test(
      'a period that holds all the data changes no report, and any period counts an NFT by items',
      async (t) => {
        const own = stack.space();
        const item = (id: number, more = {}): Text =>
          tokenTransfer(id, {
            token_address: addressOf('items'),
            standard: 'erc721',
            value: 1,
            token_id: 9000 + id,
            ...more,
          });
        const late = item(2, { block_timestamp: Date.parse('2021-02-01') / 1000 });
        await own.weir(
          'ingest',
          ...everyDataset(stack),
          stack.write('logs.json', logsFile([item(1)])),
          stack.write('etl.csv', etlFile([late])),
        );
        const report = async (...flags: string[]): Promise<Record<string, Rows>> =>
          JSON.parse((await own.weir('report', '--format', 'json', ...flags)).stdout) as Record<string, Rows>;
        const whole = await report();
        t.ok(Object.values(whole).filter((rows) => rows.length > 0).length >= 18);
        const inPeriod = await report('--from', '1970', '--to', '2030');
        t.strictSame(
          Object.keys(whole).filter((name) => JSON.stringify(inPeriod[name]) !== JSON.stringify(whole[name])),
          [],
        );
        t.match((await report('--from', '2021')).top_tokens, [
          { standard: 'erc721', transfers: '1', volume: /^1$/ },
        ]);
      },
    );

    const linked = { skip: process.env.WEIR_TEST_CLICKHOUSE ? 'these shards have no network' : false };
    await t.test('shards by URL and by cluster name; a changed count is refused', linked, async (t) => {
      const urls = stack.topology.shards.map((shard) => urlOf(shard));
      const totals = referenceViews(chain).monthly_transactions!;
      for (const env of [
        { CLICKHOUSE_URL: urls.join() },
        { CLICKHOUSE_URL: urls[1], CLICKHOUSE_CLUSTER: 'weir' },
      ]) {
        const own = stack.space(env);
        await own.weir('ingest', files[0]!);
        t.strictSame(await differences(own.query, { monthly_transactions: totals }), []);
        await own.store.shards[1]!.run('TRUNCATE agg_hours');
        t.match((await own.weir('verify', '--repair')).stdout, /shard 2[^]*Repaired/);
        for (const CLICKHOUSE_URL of [urls[0], urls.toReversed().join()]) {
          t.match(await own.start(['status'], { CLICKHOUSE_URL, CLICKHOUSE_CLUSTER: '' }).done, {
            code: 1,
            stderr: /cannot change[^]*weir replay/,
          });
        }
      }
      t.match(await space.attempt('up', '--shards', '3'), {
        code: 1,
        stderr: /has 2 ClickHouse shard[^]*weir replay/,
      });
    });
  });
}

t.test('small cases', async (t) => {
  const stack = await Stack.shared();
  t.teardown(() => stack.close());
  const space = stack.space();
  const [a, b, c] = ['a', 'b', 'c'].map(addressOf) as [string, string, string];
  const pay = (
    id: number,
    from_address: string,
    to_address: string,
    value: bigint,
    days = 0,
  ): ReturnType<typeof transaction> =>
    transaction(id, { from_address, to_address, value, block_timestamp: MARCH_2017 + id + days * 86_400 });
  const laps = Array.from({ length: 20 }, (_, id) => (id % 2 ? pay(id, a, b, ETHER) : pay(id, b, a, ETHER)));
  const name = '=HYPERLINK("x")|<b>\u001b[31m';
  await space.weir(
    'ingest',
    stack.write('t.csv', csv([...laps, pay(30, c, c, 5n), pay(31, b, b, 0n, 2)])),
    stack.write(
      'c.csv',
      csv([
        { address: b, is_erc20: 'True', block_number: 7 },
        { address: addressOf('idle'), is_erc721: 'True' },
      ]),
    ),
    stack.write('b.csv', csv([{ number: 7, hash: hashOf(7), miner: a, size: 1, timestamp: MARCH_2017 }])),
    stack.write('s.csv', csv([{ id: 1, name, category: '@sum', address: a, status: 'Active' }])),
  );

  t.match((await space.weir('wash')).stdout, '2 rings (1 of one account), 21 transfers, 20.0000 ETH');
  t.match(await space.query('SELECT * FROM wash_rings'), [
    {
      members: [a, b].sort(),
      rounds: '10',
      transfers: '20',
      volume_wei: String(20n * ETHER),
      confidence: 'high',
    },
    { members: [c], rounds: '1', volume_wei: '5', confidence: 'low' },
  ]);
  t.match((await space.weir('wash', '--min-rounds', '11')).stdout, /^1 ring /);
  t.match(await space.query('SELECT *, floor(lifetime_days) AS days FROM contract_activity'), [
    {
      address: b,
      kind: 'erc20',
      transactions: '11',
      created_at: '2017-03-06 04:38:27',
      first_seen: '2017-03-06 04:38:28',
      days: 2,
    },
    { kind: 'erc721', transactions: '0', created_at: null, first_seen: null, lifetime_days: null },
  ]);

  const table = (await space.weir('report', 'top_scams')).stdout;
  t.match(table, /received_eth[^]* 10\.0000 /);
  t.notMatch(table, '\u001b');
  t.match((await space.weir('report', 'monthly_gas')).stdout, /avg_gas_price_gwei[^]* 20\.00 /);
  const out = join(stack.folder, 'out');
  for (const format of ['csv', 'json', 'markdown', 'parquet'])
    await space.weir('report', '--out', out, '--format', format, '--limit', '1');
  const file = (path: string): string => readFileSync(join(out, path), 'utf8');
  t.equal(readdirSync(out).length, 19 * 4 + 6, 'every report, and every chart but those of fees and tokens');
  t.match(
    file('top_scams.csv'),
    `\n1,"'=HYPERLINK(""x"")|<b>\u001b[31m",'@sum,Active,${10n * ETHER},false,0\n`,
    'no formula',
  );
  t.match(JSON.parse(file('top_scams.json')), [{ name, received_wei: String(10n * ETHER) }]);
  t.match(file('top_scams.md'), '| ` =HYPERLINK("x")\\|<b>');
  t.match(await duckdb(`FROM '${out}/monthly_transactions.parquet'`), [
    { month: '2017-03-01', total_wei: String(20n * ETHER + 5n) },
  ]);
});
