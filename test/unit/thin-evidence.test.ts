// Sources that only look like something else, and faults that need not cost a record.
import t from 'tap';
import { withOneExample } from '#weir/decode/reference/dropped-fields.js';
import { read } from '../support/read.js';
import { addressOf, csv, hashOf, json, MARCH_2017, transaction } from '../support/samples.js';
import { logsOf, tokenTransfer } from '../support/tokens.js';

t.test('a line of names is no row of a layout with no header', async (t) => {
  const rows = `${addressOf(1)},1171,1666.25,148,4.0\n${addressOf(2)},1,0.0,0,0.0\n`;
  await t.rejects(read(`wallet,sent,total,failed,most\n${rows}`), /not a dataset that weir knows/);
  t.equal(
    (await read(`Exported today\n${addressOf(2)},1,0,46147,${MARCH_2017}\n`)).rows.length,
    1,
    'a title is no header',
  );
});

t.test('a line that the sample cuts is not judged', async (t) => {
  const row = `${hashOf(1)},19368000,2022-03-28,1,${addressOf(1)},${addressOf(2)},${addressOf(3)},${addressOf(4)},0.05,193.8,1\n`;
  // The sample ends after the eighth field, which is the width of a scam.
  const cutAt = row.indexOf(',0.05');
  const before = 256 * 1024 - cutAt;
  const start = row.repeat(Math.floor(before / row.length) - 1);
  const source = `${start}${row.trimEnd().padEnd(before - start.length - 1, '0')}\n${row.repeat(9)}`;
  await t.rejects(read(source), /not a dataset that weir knows/);
  await t.rejects(
    read(`${start}${row.slice(0, cutAt)}\n`),
    /not a dataset that weir knows/,
    'nor is a lone one',
  );
});

t.test("an uncle's header is not a block", async (t) => {
  const header = {
    number: '0x6f158f',
    miner: addressOf(1),
    timestamp: '0x5c783d12',
    size: '0x219',
    mixHash: hashOf(1),
    sha3Uncles: hashOf(2),
    uncles: [],
  };
  t.match(await read(JSON.stringify([header])), { rows: { length: 0 }, skipped: { uncles: 1 } });
  t.match(await read(JSON.stringify({ ...header, transactions: [] })), { rows: [{ number: '7280015' }] });
});

t.test('a transfer_index does not make transactions anything else', async (t) => {
  const row = json(transaction(1, { nonce: 0 })).replace('{', '{"transfer_index": [1001, 0], ');
  t.equal((await read(`{"result": [${row}]}`)).rows.length, 1);
});

t.test('a fault in a field that no total needs costs only the field', async (t) => {
  const result = await read(
    csv([
      transaction(1, { transaction_index: 3548828125 }),
      transaction(2, { transaction_index: -1 }),
      transaction(3, { transaction_index: 'x', gas: 'x' }),
    ]),
  );
  t.match(result, {
    rows: [{ transaction_index: undefined }, { transaction_index: undefined }],
    rejects: [{ line: 4, reason: /^gas must be/ }],
    warnings: [/loaded without their transaction_index.*One is "3548828125", in sample, line 2$/],
  });
  const [warning] = result.warnings as [string];
  t.strictSame(withOneExample({ [warning]: 2, [`${warning}000`]: 3, other: 1 }), { [warning]: 5, other: 1 });
});

t.test("0x is zero in Etherscan's logs, and is no amount", async (t) => {
  t.match((await read(JSON.stringify([{ ...logsOf([tokenTransfer(1)])[0], logIndex: '0x' }]))).rows, [
    { log_index: '0' },
  ]);
  t.equal((await read(csv([transaction(1), transaction(2, { value: '0x' })]))).rejects.length, 1);
});

t.test("a page's amounts may be rounded", async (t) => {
  const row = {
    'Transaction Hash': hashOf(1),
    Status: 'Success',
    Blockno: 1,
    'DateTime (UTC)': '2024-03-05 10:00:11',
    From: addressOf(1),
    To: addressOf(2),
    Amount: '0.040466708 ETH',
  };
  t.match((await read(csv([row]))).warnings, [/may be rounded.*--replace/]);
});

t.test('lists keep their names, and to Ethereum', async (t) => {
  const sites = {
    'first.example': [addressOf(1), addressOf(2)],
    blacklist: [addressOf(3)],
    BSC: [addressOf(4)],
  };
  const { rows, skipped } = await read(JSON.stringify(sites), { dataset: 'scams' });
  t.strictSame(
    rows.map(({ name }) => name),
    ['first.example', 'first.example', undefined],
  );
  t.equal(rows[0]!.id, rows[1]!.id, 'a site is one scam');
  t.strictSame(skipped, { 'scam addresses of other chains': 1 });

  const labels = csv(
    [1, 56, 42161].map((chainId) => ({ address: addressOf(1), chainId, name: `On ${chainId}` })),
  );
  t.match(await read(labels), { rows: [{ name: 'On 1' }], skipped: { 'labels of other chains': 2 } });
  const where = [{ column: 'chainId', value: '56', isNot: false }];
  t.match((await read(labels, { where })).rows, [{ name: 'On 56' }], 'unless --where picks another');
});
