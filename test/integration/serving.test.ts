// What keeps questions quick on a large chain must not change their answers.
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { Api } from '#weir/viewer/api.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { frameOf, panelOf, rowsOf } from '../support/grafana.js';
import { addressOf, csv, generated, generatedTokens, hashOf, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());
const space = stack.space();
const options = { transactions: 100_000, seed: 12, receipts: true };
const chain = { ...generated(options), ...generatedTokens(options) };
const rare = transaction(1, {
  from_address: addressOf('rare sender'),
  to_address: addressOf('rare recipient'),
});
await space.weir(
  'ingest',
  ...(['transactions', 'contracts', 'scams', 'token_transfers'] as const).map((name) =>
    stack.write(name, chain[name]),
  ),
  stack.write('r.csv', csv([rare])),
);

t.test('an address or a hash is found without reading the table', async (t) => {
  const wanted = { hash: hashOf(1), from_address: rare.from_address, to_address: rare.to_address };
  for (const [column, value] of Object.entries(wanted)) {
    const query = `SELECT hash FROM transactions WHERE ${column} = '${value}'`;
    // The server refuses a query that would read more.
    const rows = await space.store.head.rows(query, { settings: { max_rows_to_read: '20000' } });
    t.strictSame(rows, [{ hash: hashOf(1) }], column);
  }
});

t.test('the rankings give what the rows do, for any range', async (t) => {
  const { uid, panels } = loadDashboards().find(({ title }) => title.includes('Contracts'))!;
  const kinds = String(panels.find(({ title }) => title.startsWith('Kinds'))!.id);
  for (const [first, last] of [
    ['2015-07', '2026-01'],
    ['2015-07', '2018-11'],
    ['2017-11', '2018-02'],
    ['2018-06', '2018-06'],
  ]) {
    const [from = '', to = ''] = [first, last].map((month) => String(Date.parse(`${month}-15`) / 1000));
    const ask = async (what: object): Promise<unknown[][]> =>
      (
        await new Api(space.store).frame(
          new URLSearchParams({ dashboard: uid, from, to, ...what }),
          new AbortController().signal,
        )
      ).data;
    const inRange = `FROM transactions AS t INNER JOIN (SELECT address, kind FROM contract_activity) AS c ON t.to_address = c.address
      WHERE toStartOfMonth(block_timestamp) BETWEEN '${first}-01' AND '${last}-01'`;
    const direct = async (query: string): Promise<string[]> =>
      (await space.query(query)).map((row) => Object.values(row).join());
    t.strictSame(
      (await ask({ variable: 'contract' })).map(([address]) => address),
      await direct(
        `SELECT address ${inRange} GROUP BY address ORDER BY sumIf(value, receipt_status = 1) DESC, address LIMIT 100`,
      ),
    );
    const firstAndLast = async (panel: string, count: number): Promise<string[]> =>
      (await rowsOf(space, panel, [Number(from), Number(to)])).map((row) => {
        const cells = row.split('|');
        return [...cells.slice(0, count), cells.at(-1)].join();
      });
    t.strictSame(
      await firstAndLast('Gas: Top ten contracts by gas used', 1),
      await direct(
        `SELECT address, sum(receipt_gas_used) AS used ${inRange} GROUP BY address ORDER BY used DESC, address LIMIT 10`,
      ),
    );
    t.strictSame(
      await firstAndLast('Scams: Tokens that scams received most often', 2),
      await direct(
        `SELECT name || ' #' || toString(id), token_address, count() AS n
         FROM token_transfers AS t INNER JOIN scams AS s ON t.to_address = s.address
         WHERE value > 0 AND toUInt32(block_timestamp) BETWEEN ${from} AND ${to}
         GROUP BY id, name, token_address ORDER BY n DESC, id, token_address LIMIT 10`,
      ),
    );
    t.strictSame(
      (await ask({ panel: kinds })).map((row) => row.slice(0, 3).join()),
      await direct(`SELECT kind, uniqExact(address), count() ${inRange} GROUP BY kind ORDER BY kind`),
    );
  }
});

const rowsRead = async (query: string, variables = {}): Promise<number> =>
  (await frameOf(space, query, undefined, variables)).statistics.rows_read;

t.test('once indexed, the pages of a rare address and a hash read a few granules', async (t) => {
  await buildIndexes(space.store);
  await space.store.head.run('OPTIMIZE TABLE index_transactions FINAL');
  // Unlike the Bloom filters, the index also spares a busy address the rows of others.
  const [busy] = await space.query(
    'SELECT from_address AS address, count() AS sent FROM transactions GROUP BY address ORDER BY sent DESC LIMIT 1',
  );
  const sent = panelOf('Address: Whom it sent the most').targets[0]!.rawSql;
  t.ok((await rowsRead(sent, { address: busy!.address })) < Number(busy!.sent) + 5000);
  t.ok((await rowsRead(sent, { address: rare.from_address })) < 5000);
  t.strictSame(
    await rowsOf(space, 'Transaction: Sender and recipient', undefined, { transaction: hashOf(1) }),
    [`${rare.from_address}||${rare.to_address}||`],
  );
});

t.test("an address's Ether by kind is found by the index's key, and reads no blocks of others", async (t) => {
  const byKind = panelOf('Address: All its Ether, by kind').targets[0]!.rawSql;
  const read = (settings = ''): Promise<number> =>
    rowsRead(byKind + settings, { address: rare.from_address });
  // That skip index is read from end to end, and on so short a chain would hide an unused key.
  t.ok((await read(" SETTINGS ignore_data_skipping_indices = 'by_address'")) < 10_000);
  const before = await read();
  await space.weir('ingest', stack.write('blocks', chain.blocks));
  t.ok((await read()) - before < Number(await space.value('SELECT count() FROM blocks')));
});

t.test('the answers about contracts and scams do not read the sums of all addresses', async (t) => {
  for (const view of ['top_contracts', 'top_scams', 'monthly_gas', 'contract_types', 'scam_categories'])
    t.notMatch(JSON.stringify(await space.query(`EXPLAIN SELECT * FROM ${view}`)), 'agg_addresses', view);
  t.match(
    JSON.stringify(await space.query('EXPLAIN SELECT * FROM contract_activity')),
    /agg_addresses/,
    'as this one does',
  );
});

t.test(
  'with long lists, a scam has few choices, and a table looks up only the names that it shows',
  async (t) => {
    const ids = Array.from({ length: 100_000 }, (_, at) => 100_000 + at);
    await space.weir(
      'ingest',
      stack.write(
        'many-scams.csv',
        csv(ids.map((id) => ({ id, name: `s${id}`, category: 'Phishing', address: addressOf(id) }))),
      ),
      stack.write('many-labels.csv', csv(ids.map((id) => ({ address: addressOf(id), name: `l${id}` })))),
    );
    const choices = loadDashboards().find(({ uid }) => uid === 'weir-scam')!.templating!.list![0]!.query;
    const scam = 's199999 #199999';
    const titles = (await frameOf(space, choices, undefined, { scam })).data.flat();
    t.ok(titles.length <= 201 && titles.includes(scam), 'among them the chosen one, which took nothing');
    t.ok((await rowsRead(panelOf('Scam: Its addresses').targets[0]!.rawSql, { scam })) < 50_000);
  },
);

const summarised = {
  skip: process.env.WEIR_TEST_CLICKHOUSE && "the oldest engine's stand-in gives no summary",
};

t.test('a look above the watermark plans no read of the rows below it', summarised, async (t) => {
  await buildIndexes(space.store);
  const { url, username, password } = stack.topology.reader ?? stack.topology.shards[0];
  const response = await fetch(`${url}/?database=${space.name}&wait_end_of_query=1`, {
    method: 'POST',
    headers: { Authorization: `Basic ${btoa(`${username}:${password}`)}` },
    body: 'SELECT sum(value) FROM base_transactions WHERE sequence > (SELECT watermark FROM base_transactions_watermark)',
  });
  t.equal(await response.text(), '0\n');
  const summary = JSON.parse(response.headers.get('X-ClickHouse-Summary')!) as { total_rows_to_read: string };
  t.ok(Number(summary.total_rows_to_read) < 20_000, `${summary.total_rows_to_read} rows were to be read`);
});
