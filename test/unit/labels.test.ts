import t from 'tap';
import { read } from '../support/read.js';
import { addressOf, csv, transaction } from '../support/samples.js';

const [address, other] = [addressOf(1), addressOf(2)];
const label = { address, name: 'A, "B"', kind: 'Exchange' };
const lines = (...records: object[]): string =>
  records.map((record) => `${JSON.stringify(record)}\n`).join('');

t.test('labels are told by an address and a name', async (t) => {
  const sources = {
    'its own columns': csv([label]),
    'a type beside an account type': csv([
      { address, name: label.name, accountType: 'eoa', type: 'Exchange' },
    ]),
    "an explorer's name tags": csv([
      {
        Address: address.replace(/[a-f]/g, (digit) => digit.toUpperCase()),
        'Name Tag': label.name,
        Kind: 'Exchange',
      },
    ]),
    'JSON Lines': lines(label),
    'a wrapped list': JSON.stringify({ labels: [{ ...label, tags: ['x'] }] }),
    "weir's own JSON": lines({ type: 'label', ...label }),
  };
  for (const [name, text] of Object.entries(sources)) t.strictSame((await read(text)).rows, [label], name);
  const nested = [[], ['x'], [{ a: 1 }], {}].map((tags) => ({ ...label, tags }));
  t.strictSame(
    (await read(JSON.stringify(nested))).rows,
    nested.map(() => label),
    'with lists and objects inside',
  );
  const many = Array.from({ length: 2500 }, (_, id) => ({ ...label, address: addressOf(id) }));
  t.strictSame((await read(JSON.stringify(many))).rows, many, 'a long list');
});

t.test('with --dataset labels', async (t) => {
  const rowsOf = async (text: string): Promise<object[]> => (await read(text, { dataset: 'labels' })).rows;
  t.strictSame(await rowsOf(JSON.stringify({ [address]: 'A' })), [{ address, name: 'A' }], 'a map');
  t.strictSame(await rowsOf(JSON.stringify({ [address]: { name: 'A', labels: ['x'] } })), [
    { address, name: 'A' },
  ]);
  t.strictSame(await rowsOf(csv([{ address, name: 'A', category: 'B' }])), [
    { address, name: 'A', kind: 'B' },
  ]);
  t.strictSame(await rowsOf(lines({ address, name: 'A', type: 'token' })), [
    { address, name: 'A', kind: 'token' },
  ]);
  t.strictSame(await rowsOf(JSON.stringify({ result: [{ address, name: 'A' }] })), [{ address, name: 'A' }]);
});

t.test('what has an address and a name among other things stays what it is', async (t) => {
  const scams = await read(
    lines({ id: 1, address, name: 'a' }, { id: 2, address: other, name: 'b', category: 'c' }),
  );
  t.strictSame(
    scams.rows.map(({ id }) => id),
    ['1', '2'],
    'a scam with no category, among scams',
  );
  const wrapper = { address, name: 'mine', transactions: [transaction(1, { value: '5' })] };
  t.match((await read(JSON.stringify(wrapper))).rows, [{ value: '5' }], "an account's transactions");
  t.match((await read(csv([{ address, name: 'a', is_erc20: 1 }]))).rows, [{ is_erc20: '1' }], 'a contract');
  await t.rejects(read(csv([{ address, name: 'Tether', symbol: 'USDT' }])), /not a dataset that weir knows/);
});
