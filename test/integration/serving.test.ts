// What keeps questions quick on a large chain must not change their answers.
import t from 'tap';
import { Api } from '#weir/viewer/api.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { rowsOf } from '../support/grafana.js';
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

t.test('the summaries of contracts and scams give what all their rows do, for any range', async (t) => {
  const count = (view: string): Promise<number> =>
    space.value(`SELECT uniqExact(address_bytes) FROM ${view}`).then(Number);
  t.ok(
    (await count('summary_top_contracts')) < (await count('summary_contracts')),
    'some contracts are left out',
  );
  const { uid, panels } = loadDashboards().find(({ title }) => title.includes('Contracts'))!;
  const kinds = String(panels.find(({ title }) => title.startsWith('Kinds'))!.id);
  for (const [first, last] of [
    ['2015-07', '2019-01'],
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
    const inRange = `FROM summary_contracts WHERE month BETWEEN '${first}-01' AND '${last}-01'`;
    const direct = async (query: string): Promise<string[]> =>
      (await space.query(query)).map((row) => Object.values(row).join());
    t.strictSame(
      (await ask({ variable: 'contract' })).map(([address]) => address),
      await direct(
        `SELECT address ${inRange} GROUP BY address ORDER BY sum(received_wei) DESC, address LIMIT 100`,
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
        `SELECT address, sum(gas_used_sum) AS used ${inRange} GROUP BY address ORDER BY used DESC, address LIMIT 10`,
      ),
    );
    t.strictSame(
      await firstAndLast('Scams: Tokens that scams received most often', 2),
      await direct(
        `SELECT name || ' #' || toString(id), token_address, count() AS n
         FROM token_transfers AS t INNER JOIN scams AS s ON t.to_address = s.address
         WHERE value > 0 AND toStartOfMonth(block_timestamp) BETWEEN '${first}-01' AND '${last}-01'
         GROUP BY id, name, token_address ORDER BY n DESC, id, token_address LIMIT 10`,
      ),
    );
    t.strictSame(
      (await ask({ panel: kinds })).map((row) => row.slice(0, 3).join()),
      await direct(
        `SELECT kind, uniqExact(address), sum(transactions) ${inRange} GROUP BY kind ORDER BY kind`,
      ),
    );
  }
});
