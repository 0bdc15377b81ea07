import { gzipSync } from 'node:zlib';
import t from 'tap';
import { read, sourceOf } from '../support/read.js';
import { addressOf, csv, hashOf, json, MARCH_2017, transaction, type Fields } from '../support/samples.js';

const SAMPLES: Record<string, Fields[]> = {
  transactions: [1, 2, 3].map((id) => transaction(id, { value: 2n ** 70n + BigInt(id) })),
  blocks: [1, 2].map((number) => ({
    number,
    hash: hashOf(number),
    miner: addressOf(number),
    size: 1234,
    timestamp: MARCH_2017,
  })),
  contracts: [1, 2].map((id) => ({
    address: addressOf(id),
    function_sighashes: '0xa9059cbb,0x095ea7b3',
    is_erc20: 1,
    block_number: id,
  })),
  scams: [1, 2].map((id) => ({
    id,
    name: `café, "${id}"`,
    category: 'Phishing',
    address: addressOf(id),
    status: 'Active',
  })),
};

const onHeader = (text: string, change: (header: string) => string): string => text.replace(/^.*/, change);

const VARIATIONS: Record<string, (rows: Fields[]) => string | Buffer> = {
  plain: (rows) => csv(rows),
  gzip: (rows) => gzipSync(csv(rows)),
  'byte-order mark': (rows) => `\ufeff${csv(rows)}`,
  'UTF-16': (rows) => Buffer.from(`\ufeff${csv(rows, '\t')}`, 'utf16le'),
  'UTF-16, big-endian, unmarked': (rows) => Buffer.from(csv(rows), 'utf16le').swap16(),
  'Windows-1252': (rows) => Buffer.from(csv(rows), 'latin1'),
  CRLF: (rows) => csv(rows).replaceAll('\n', '\r\n'),
  CR: (rows) => csv(rows).replaceAll('\n', '\r'),
  'no last line end': (rows) => csv(rows).trimEnd(),
  semicolons: (rows) => csv(rows, ';'),
  'header case and spaces': (rows) =>
    onHeader(csv(rows), (header) => ` ${header.toUpperCase().replaceAll('_', ' ').replaceAll(',', ' , ')}`),
  'blank rows': (rows) => csv(rows).replaceAll('\n', '\n\n,,,\n'),
  'a title': (rows) => `Export of 6 March, 2017\n\n${csv(rows)}`,
  'files joined': (rows) => csv(rows.slice(0, 1)) + csv(rows.slice(1)),
  'extra and reordered columns': (rows) =>
    csv(rows.map((row) => ({ note: 'two\nlines', ...Object.fromEntries(Object.entries(row).reverse()) }))),
  'upper-case hex': (rows) =>
    csv(rows).replace(/0x([0-9a-f]{40,})/g, (_, digits: string) => `0x${digits.toUpperCase()}`),
  'JSON Lines': (rows) => rows.map(json).join('\n'),
  'a JSON array': (rows) => `[\n${rows.map(json).join(',\n')}\n]`,
  'JSON in a wrapper': (rows) => `{"status": "1", "result": [${rows.map(json).join()}]}`,
};

for (const [dataset, rows] of Object.entries(SAMPLES)) {
  t.test(`ordinary variations of ${dataset}`, async (t) => {
    const expected = rows.map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, value]) => [name, String(value)])),
    );
    for (const [name, write] of Object.entries(VARIATIONS)) {
      const result = await read(write(rows));
      t.strictSame([result.rows, result.rejects], [expected, []], name);
    }
  });
}

const { transactions } = SAMPLES as { transactions: Fields[] };

t.test('a bad row gives its place, value and rule, and costs only itself', async (t) => {
  const [header, first, second, third] = csv(transactions).split('\n');
  const bad = [
    first!.replace(',21000,', ',-5,'),
    first!.replace(',', ',"'),
    '0x12,3',
    first!.replace(/^\w+/, ''),
  ];
  const result = await read([header, first, ...bad, second, third].join('\n'));
  t.strictSame(result.lines, [2, 7, 8]);
  t.match(result.rejects, [
    { line: 3, raw: bad[0], reason: /^gas must be a whole number.*but it is "-5"\. Correct the row/ },
    { line: 4, reason: /quote must close/ },
    { line: 5, reason: /8 fields, but this has 2/ },
    { line: 6, reason: /hash must be present/ },
  ]);
});

t.test('two stray quotes do not join the rows between them', async (t) => {
  const lines = csv([1, 2, 3, 4].map((id) => transaction(id, { note: 'x' }))).split('\n');
  const result = await read(
    lines
      .map((line, index) => (index === 1 ? line.replace(/x$/, '"x') : index === 4 ? `${line}"` : line))
      .join('\n'),
  );
  t.strictSame([result.lines, result.rejects.map(({ line }) => line)], [[3, 4, 5], [2]]);
});

t.test('a damaged JSON line costs only itself, and other kinds are counted', async (t) => {
  const lines = [
    '{"hash": "0x',
    json({ type: 'transaction', ...transaction(1) }),
    '{"type": "log"}',
    '[1]',
    json({ type: 'block', ...SAMPLES.blocks![0] }),
  ];
  const result = await read(lines.join('\n'));
  t.strictSame(
    [result.lines, result.rejects.map(({ line }) => line), result.skipped],
    [[2, 5], [1, 4], { logs: 1 }],
  );
});

t.test('a first JSON record that lacks a field does not speak for the file', async (t) => {
  const lacking = json(transaction(9)).replace('"value"', '"gas_used"');
  const result = await read([lacking, ...transactions.map(json)].join('\n'));
  t.match(result, { lines: [2, 3, 4], rejects: [{ line: 1, reason: /value must be present/ }] });
  await t.rejects(read(`${lacking}\n${lacking}`), /with no value/);
});

t.test('a number inside JSON text stays text', async (t) => {
  const name = 'a": 12345678901234567890, "b":1.5';
  t.equal((await read(json({ ...SAMPLES.scams![0], name }))).rows[0]!.name, name);
});

t.test('a field of several megabytes is ordinary', async (t) => {
  const input = `0x${'ab'.repeat(3_000_000)}`;
  const result = await read(csv([transaction(1), transaction(2, { input }), transaction(3)]));
  t.strictSame(
    result.rows.map((row) => row.input?.length),
    [undefined, input.length, undefined],
  );
});

t.test('limits are refused quickly, with the place', async (t) => {
  let given = 0;
  const endless = (start: string): ReturnType<typeof sourceOf> => ({
    name: 'endless',
    async *open() {
      for (yield await Promise.resolve(Buffer.from(start)), given = 0; ; given++)
        yield Buffer.alloc(1 << 20, 'a');
    },
  });
  await t.rejects(
    read(endless(`${csv(transactions)}"`)),
    /line 5: a record is longer than the limit of 16 MiB/,
  );
  t.ok(given < 24, 'soon after the limit');
  await t.rejects(
    read(`[{"a":${'['.repeat(2200)}`),
    /line 1: JSON is nested deeper than the limit of 2,?100/,
  );
  await t.rejects(read(gzipSync(csv(transactions)).subarray(0, 150)), /truncated or damaged gzip/);
  await t.rejects(read(`[${transactions.map(json).join()}`), /ends before/);
});

t.test('files with no header are told by their width and values', async (t) => {
  const row = `2412341,${addressOf(1)},${addressOf(2)},5,90000,21848297667,1476071156\n`;
  const result = await read(`oops,a,bad,row\n${row}${row.replace(',5,', ',6,')}${row}`);
  t.strictSame(
    result.rows.map(({ value, occurrence }) => [value, occurrence]),
    [
      ['5', undefined],
      ['6', undefined],
      ['5', '1'],
    ],
  );
  t.match(result.rejects, [{ line: 1 }]);
  t.match((await read(`7,a.invalid,http://a.invalid,ETH,Phishing,Wallet,${addressOf(1)},Offline`)).rows, [
    { id: '7', status: 'Offline' },
  ]);
});

t.test('an ambiguous file gets one message, unless a row or a flag settles it', async (t) => {
  const readByOlderRelease = (...dates: string[]): string =>
    csv(dates.map((block_timestamp, id) => transaction(id, { block_timestamp })));
  await t.rejects(
    read(readByOlderRelease('8/1/2021', '9/1/2021')),
    /line 2: .*"8\/1\/2021".*\n.*--date-order/,
  );
  t.equal((await read(readByOlderRelease('8/1/2021', '13/1/2021'))).rows[0]!.block_timestamp, '1610064000');
  t.equal(
    (await read(readByOlderRelease('8/1/2021'), { dateOrder: 'mdy' })).rows[0]!.block_timestamp,
    '1627776000',
  );
  await t.rejects(read(csv([transaction(1, { value: '1.234' })])), /--decimal-mark/);
  t.equal(
    (await read(csv([transaction(1, { gas: '21.000', gas_price: '20.000.000' })], ';'))).rows[0]!.gas,
    '21000',
  );
});

t.test('doubt in a few rows, or late in a file, does not refuse it', async (t) => {
  const few = await read(csv([transaction(1), transaction(2, { value: '1.500' }), transaction(3)]));
  t.match(few, { lines: [2, 4], rejects: [{ line: 3, reason: /--decimal-mark/ }] });
  const days = Array.from({ length: 15_000 }, (_, id) =>
    id < 5000 ? '1/1/2021' : id < 14_999 ? '2/1/2021' : '13/1/2021',
  );
  const late = await read(csv(days.map((block_timestamp, id) => transaction(id, { block_timestamp }))));
  t.strictSame([late.rejects.length, late.rows[5000]?.block_timestamp], [0, '1609545600']);
});

t.test('a file that lacks something gets one message', async (t) => {
  const without = (name: string): string =>
    csv(transactions.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => key !== name))));
  await t.rejects(read(without('block_timestamp')), /no timestamp.*\n.*--block-times/);
  await t.rejects(read(without('to_address')), /with no to_address/);
  t.equal(
    (await read(without('block_timestamp'), { timeOf: (block) => MARCH_2017 + block })).rows[0]!
      .block_timestamp,
    String(MARCH_2017 + 1001),
  );
  t.notOk((await read(without('gas'))).rows[0]!.gas, 'unknown gas stays unknown');
  await t.rejects(read(`address\n${addressOf(1)}\n`), /--dataset/);
  t.strictSame((await read(`address\n${addressOf(1)}\n`, { dataset: 'contracts' })).rows, [
    { address: addressOf(1) },
  ]);
});

t.test('scientific notation is read as written, with one warning', async (t) => {
  const result = await read(csv([1, 2].map((id) => transaction(id, { value: '1.00001816E+018' }))));
  t.strictSame(
    result.rows.map(({ value }) => value),
    ['1000018160000000000', '1000018160000000000'],
  );
  t.match(result.warnings, [/spreadsheet has probably lost digits/]);
});

t.test("Etherscan's decimal Ether and failures", async (t) => {
  const row = (id: number, valueIn: string, valueOut: string, Status = ''): Fields => ({
    Txhash: hashOf(id),
    Blockno: id,
    UnixTimestamp: MARCH_2017,
    From: addressOf(1),
    To: addressOf(2),
    'Value_IN(ETH)': valueIn,
    'Value_OUT(ETH)': valueOut,
    Status,
  });
  const { rows } = await read(
    csv([
      row(1, '1.100000000000000001', '0'),
      row(2, '0', '1.234', 'Error(0)'),
      row(3, '2', '2', 'Error(1)'),
    ]),
  );
  t.strictSame(
    rows.map(({ value, receipt_status }) => [value, receipt_status]),
    [
      ['1100000000000000001', '1'],
      ['1234000000000000000', '0'],
      ['2000000000000000000', '1'],
    ],
  );
});

t.test('a YAML scam list keeps unquoted addresses, and counts other chains', async (t) => {
  const result = await read(
    `# list\n- id: 5\n  name: a.invalid\n  category: Phishing\n  addresses:\n    - ${addressOf(1)}\n    - 1BitcoinLikeAddressXXXXXXXXXXXXXXX\n    - 0x123\n`,
  );
  t.match(result, {
    rows: [{ id: '5', address: addressOf(1) }],
    lines: [2],
    skipped: { 'scam addresses of other chains': 1 },
    rejects: [{ reason: /"0x123"/ }],
  });
});
