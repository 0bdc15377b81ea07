import { rmSync } from 'node:fs';
import t from 'tap';
import { addressOf, csv, hashOf, transaction, type Fields } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { payments, totals } from '../support/watching.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

t.test('a rewritten file', async (t) => {
  const space = stack.space();
  const [a, b] = [
    stack.write('a.csv', payments({ 1: 100, 2: 200, 3: 300, 4: 400 })),
    stack.write('b.csv', payments({ 4: 400 })),
  ];
  await space.weir('ingest', a, b);
  stack.write('a.csv', payments({ 1: 111, 2: 200 }));
  t.match((await space.weir('ingest', a)).stderr, /a\.csv has lost 2 rows since it was loaded.*--sync/);
  t.equal(await totals(space), '4 rows, 1000 wei', 'a plain load takes nothing out');

  const counts = 'transactions: 2 read, 0 new, 1 already present, 0 rejected, 1 updated, 1 removed\n';
  t.equal(
    (await space.weir('ingest', a, '--sync', '--dry-run')).stdout,
    `${counts}This was a dry run: nothing was changed.\n`,
  );
  t.equal(await totals(space), '4 rows, 1000 wei');
  t.equal((await space.weir('ingest', a, '--sync')).stdout, counts);
  t.equal(await totals(space), '3 rows, 711 wei', 'the row that b.csv holds stays');
  t.equal(await space.value('SELECT count() FROM rejects'), '0', 'and the conflict has ended');

  stack.write('b.csv', payments({ 2: 200 }));
  await space.weir('ingest', b, '--sync');
  t.equal(await totals(space), '2 rows, 311 wei', 'until b.csv loses it too');
  stack.write('b.csv', '');
  await space.weir('ingest', b, '--sync');
  t.equal(await totals(space), '2 rows, 311 wei', "a synced copy does not end another file's");

  stack.write('a.csv', payments({ 5: 5 }));
  t.notMatch((await space.weir('ingest', a, '--replace')).stderr, /lost/);
  t.equal(await totals(space), '3 rows, 316 wei', '--replace takes nothing out');
  rmSync(a);
  await space.weir('ingest', b, '--sync');
  t.equal(await totals(space), '3 rows, 316 wei', 'nor does a file that disappears');

  stack.write('a.csv', 'no,such\n1,2\n');
  t.equal((await space.attempt('ingest', a, '--sync')).code, 1);
  t.equal(await totals(space), '3 rows, 316 wei', 'nor one that cannot be read');
  t.match(await space.attempt('ingest', '-', '--sync'), { code: 2, stderr: /stdin has none/ });
  await space.weir('verify');
});

t.test('rows with no hash', async (t) => {
  const space = sharded.space();
  const hashless = (...values: number[]): string =>
    csv(values.map((value) => transaction(1, { hash: '', value })));
  const file = stack.write('hashless.csv', hashless(5, 5, 5, 7));
  await space.weir('ingest', file, stack.write('twin.csv', payments({ 1: 5 })));
  t.equal(await totals(space), '4 rows, 22 wei');
  stack.write('hashless.csv', hashless(5, 5, 8));
  t.match((await space.weir('ingest', file, '--sync', '--dry-run')).stdout, /1 new.* 2 removed/);
  await space.weir('ingest', file, '--sync');
  t.equal(await totals(space), '3 rows, 18 wei', 'an edited row takes the place of its old self');
  await space.weir('verify');
});

t.test('lists and receipts', async (t) => {
  const space = stack.space();
  const write = (ids: number[]): string[] =>
    Object.entries<(id: number) => Fields>({
      contracts: (id) => ({ address: addressOf(id), is_erc20: 'False', is_erc721: 'False' }),
      scams: (id) => ({
        id,
        name: `scam ${id}`,
        category: 'Phishing',
        address: addressOf(id),
        status: 'Active',
      }),
      receipts: (id) => ({
        transaction_hash: hashOf(id),
        block_number: 1000 + id,
        gas_used: 21_000,
        cumulative_gas_used: 1,
        status: 0,
      }),
    }).map(([name, row]) => stack.write(`${name}.csv`, csv(ids.map(row))));
  const paid = stack.write(
    'paid.csv',
    csv([1, 2].map((id) => transaction(id, { to_address: addressOf(id), value: id }))),
  );
  const counts = (): Promise<unknown> =>
    space.value(
      'SELECT [(SELECT count() FROM top_contracts), (SELECT count() FROM scams), (SELECT count() FROM receipts)]',
    );
  await space.weir('ingest', paid, ...write([1, 2]));
  t.strictSame([await counts(), await totals(space)], [['2', '2', '2'], '2 rows, 0 wei']);
  const files = write([1]);
  t.equal((await space.weir('ingest', ...files)).stderr.match(/has lost 1 row /g)?.length, 3);
  t.equal(
    (await space.weir('ingest', ...files, '--sync', '--dry-run')).stdout.match(/, 1 removed/g)?.length,
    3,
  );
  await space.weir('ingest', ...files, '--sync');
  t.strictSame([await counts(), await totals(space)], [['1', '1', '1'], '2 rows, 2 wei']);
  await space.weir('verify');
});
