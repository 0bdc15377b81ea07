import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { createGzip, gunzipSync, gzipSync, constants } from 'node:zlib';
import t from 'tap';
import { formOf, type ByteColumn } from '#weir/producers/readers/parquet/bytes.js';
import { chunksOf, quietContext } from '#weir/producers/stages/index.js';
import { duckdb } from '../support/duckdb.js';
import { read, sourceOf } from '../support/read.js';
import { addressOf, csv, ETHER, json, transaction } from '../support/samples.js';
import { zipOf } from '../support/zip.js';

const folder = mkdtempSync(join(tmpdir(), 'weir-test-'));
t.teardown(() => rmSync(folder, { recursive: true }));
const rows = Array.from({ length: 3000 }, (_, id) => transaction(id));
const few = rows.slice(0, 3);
writeFileSync(join(folder, 'rows.csv'), csv(rows));

/** What DuckDB writes of the rows, with these columns replaced. */
async function written(options: string, replaced = 'gas AS gas', limit = 3): Promise<Buffer> {
  const source = `read_csv('${folder}/rows.csv', all_varchar = true)`;
  await duckdb(
    `COPY (SELECT * REPLACE (${replaced}) FROM ${source} LIMIT ${limit}) TO '${folder}/out' (${options})`,
  );
  return readFileSync(join(folder, 'out'));
}

/** How many rows are given before the error. */
async function beforeDamage(input: Buffer): Promise<[rows: number, error: string]> {
  let given = 0;
  try {
    for await (const chunk of chunksOf(sourceOf(input), quietContext('sample', {}))) given += chunk.rows;
    return [given, ''];
  } catch (error) {
    return [given, (error as Error).message];
  }
}

t.test('zstd and zip', async (t) => {
  const expected = (await read(csv(rows))).rows;
  const zstd = await written('FORMAT csv, COMPRESSION zstd', undefined, 3000);
  t.strictSame((await read(zstd)).rows, expected);
  t.match(await beforeDamage(zstd.subarray(0, -100)), [/^[12]\d{3}$/, /damaged zstd/]);

  const zip = zipOf({
    'b/2.json.gz': gzipSync(rows.slice(3).map(json).join('\n')),
    'a.csv': csv(few),
    '__MACOSX/._a.csv': 'x',
  });
  t.strictSame((await read(zip)).rows, expected);
  await t.rejects(read(zip.subarray(0, -30)), /truncated or damaged zip/);
  const altered = zipOf({ 'a.csv': csv(few) });
  altered[altered.indexOf('PK\x01\x02') + 16]! ^= 1;
  await t.rejects(read(altered), /checksum of a.csv is wrong/);
  const part = csv([transaction(1, { hash: '' })]);
  t.strictSame(
    (await read(zipOf({ 'o/part-0.csv': part, 'o/part-1.csv': part, 'p.csv': part }))).rows.map(
      (row) => row.occurrence,
    ),
    [undefined, '1', undefined],
  );
});

t.test('what is not read says how to convert it', async (t) => {
  await t.rejects(read(zipOf({ '[Content_Types].xml': '' })), /workbook[^]*CSV/);
  await t.rejects(read('Obj\x01\x04\x14avro.codec'), /Avro[^]*Parquet/);
  const byColumn = (cell: (value: string) => unknown): string =>
    JSON.stringify(
      Object.fromEntries(Object.entries(few[0]!).map(([name, value]) => [name, cell(String(value))])),
    );
  for (const text of [
    byColumn((value) => ({ 0: value })),
    byColumn((value) => [value]),
    '{"columns":["hash"],"data":[[1]]}',
  ])
    await t.rejects(read(text), /orient='records'/);
});

t.test('every whole row before a cut is given', async (t) => {
  for (const text of [csv(rows), rows.map(json).join('\n'), `[${rows.map(json).join(',\n')}]`]) {
    const packed = gzipSync(text);
    for (const length of [2000, packed.length - 200]) {
      const cut = packed.subarray(0, length);
      const lines = gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }).toString().split('\n');
      t.match(await beforeDamage(cut), [lines.length - (text.startsWith('hash') ? 2 : 1), /damaged gzip/]);
    }
  }
});

t.test('a last line that looks cut gets a warning, and one that is whole does not', async (t) => {
  for (const text of [csv(few), `${few.map(json).join('\n')}\n`]) {
    for (const length of [-3, -30])
      t.match((await read(text.slice(0, length))).warnings, [/line [34]: .*looks cut/]);
    t.strictSame((await read(text.trimEnd())).warnings, []);
  }
});

t.test("a pipe's whole rows are given while it is still open", async (t) => {
  const scam = (name: string): string => `1,${name},Phishing,${addressOf(1)}\n`;
  const feeds: [first: string, rest: string, packed?: boolean][] = [
    [csv(few) + '0x12', '34\n'],
    [csv(few), '', true],
    [`${few.map(json).join('\n')}\n{"hash"`, ':1}\n'],
    [`[${few.map(json).join()},{"hash"`, ':1}]'],
    [`id,name,category,address\n${scam('a').repeat(3)}1,"two\n`, `lines",Phishing,${addressOf(1)}\n`],
  ];
  const feeding = feeds.map(async ([first, rest, packed]) => {
    const pipe = packed ? createGzip({ flush: constants.Z_SYNC_FLUSH }) : new PassThrough();
    pipe.write(first);
    const sizes: number[] = [];
    for await (const chunk of chunksOf(
      { name: 'pipe', live: true, open: () => pipe },
      quietContext('pipe', {}),
    ))
      if (sizes.push(chunk.rows) === 1) pipe.end(rest);
    return sizes[0];
  });
  t.strictSame(await Promise.all(feeding), [3, 3, 3, 3, 3]);
});

t.test('one stray byte costs no other text', async (t) => {
  const text = Buffer.from(
    JSON.stringify([{ id: 1, name: 'café € _', category: '詐欺', address: addressOf(1) }]),
  );
  text[text.indexOf('_')] = 0xe9;
  t.match(await read(text), { rows: [{ name: 'café € é', category: '詐欺' }], warnings: [/not UTF-8/] });
});

t.test('a source whose every row fails for one reason gets one message', async (t) => {
  const bad = rows.concat(rows).map((row) => ({ ...row, gas: 'lots' }));
  t.match(await beforeDamage(Buffer.from(csv(bad))), [
    0,
    /Every row.*Line 2: gas must be.*"lots"[^]*6,000 rows/,
  ]);
  t.match(await read(csv([...bad, rows[0]!])), { rows: { length: 1 }, rejects: { length: 6000 } });
  t.match(await read(csv(bad.slice(0, 1))), { rejects: [{}], warnings: [/Every row/] });
});

t.test('a fault is not hidden by a doubt, or taken for a title', async (t) => {
  await t.rejects(read('a,b,c,d,e\nsample,7/5/2023,x,FALSE,7/6/2023 9:21:33\n'), /not a dataset/);
  const row = `${addressOf(1)},0x60,0x11111111,FALSE,FALSE\n`;
  t.match(await read(row.replace(',', ',\n') + row), { lines: [3], rejects: [{ line: 1 }, { line: 2 }] });
});

t.test("Parquet's bytes are judged by the column", async (t) => {
  const expected = (await read(csv(few))).rows;
  const raw = ['hash', 'from_address', 'to_address'].map((name) => `unhex(${name}[3:]) AS ${name}`).join();
  const asText = ['hash', 'from_address', 'value'].map((name) => `encode(${name}) AS ${name}`).join();
  const forms = [
    `${raw}, unhex(hex(value::HUGEINT)) AS value`,
    asText,
    `${raw}, encode(value) AS value`,
    'encode(to_address[3:]) AS to_address',
  ];
  for (const replaced of forms)
    t.strictSame((await read(await written('FORMAT parquet', replaced))).rows, expected, replaced);
  const lookAlike = `${raw}, unhex(if(block_number = '1000', '307831', 'ff')) AS value, unhex('35') AS gas`;
  t.match((await read(await written('FORMAT parquet', lookAlike))).rows, [
    { value: '3176497', gas: '53' },
    { value: '255' },
  ]);

  const integers = (width: number, order: 'big' | 'little', ...values: bigint[]): ByteColumn => {
    const bytes = values.map((value) => Buffer.from(value.toString(16).padStart(width * 2, '0'), 'hex'));
    return { kind: 'uint128', width, values: order === 'big' ? bytes : bytes.map((each) => each.reverse()) };
  };
  const alone = (column: ByteColumn, writer = ''): string => formOf(column, [column], writer);
  t.equal(alone(integers(32, 'little', ETHER, 0n)), 'little-endian');
  t.equal(alone(integers(32, 'little', 53n)), 'little-endian');
  t.equal(alone(integers(16, 'big', ETHER)), 'raw');
  t.equal(alone(integers(32, 'little', 0n)), 'zeros');
  const narrow = integers(8, 'little', ETHER);
  t.strictSame([alone(narrow), alone(narrow, 'ClickHouse version 25.8')], ['unknown', 'little-endian']);
  t.equal(formOf(narrow, [narrow, integers(16, 'little', 9n)], ''), 'little-endian');
});

t.test("Parquet's doubles", async (t) => {
  const inWei = await read(await written('FORMAT parquet', 'value::DOUBLE AS value, gas::DOUBLE AS gas'));
  t.match(inWei, {
    rows: [{ value: /^10{18}$/, gas: /^21000$/ }],
    warnings: { length: 1, 0: /value as doubles/ },
  });
  await t.rejects(read(await written('FORMAT parquet', '5::DOUBLE AS value')), /--unit/);
  const inEther = await read(await written('FORMAT parquet', '1.234::DOUBLE AS value'), {
    units: { value: 'ether' },
  });
  t.equal(inEther.rows[0]!.value, '1234000000000000000');
});

t.test("Parquet's types and encodings give the rows of the CSV", async (t) => {
  const typed = [
    'block_number::INT AS block_number, gas::UINTEGER AS gas, gas_price::BIGINT AS gas_price',
    'if(block_number::INT % 3 = 0, NULL, to_address) AS to_address, to_timestamp(block_timestamp::BIGINT) AS block_timestamp',
  ].join();
  const expected = await read(
    csv(rows.map((row, id) => ({ ...row, ...((1000 + id) % 3 === 0 && { to_address: '' }) }))),
  );
  for (const [options, value] of [
    ['COMPRESSION snappy', 'UBIGINT'],
    ['COMPRESSION gzip, ROW_GROUP_SIZE 2048', 'DECIMAL(38, 0)'],
    ['COMPRESSION lz4_raw, PARQUET_VERSION v2', 'DECIMAL(38, 9)'],
  ]) {
    const got = await read(
      await written(`FORMAT parquet, ${options}`, `${typed}, value::${value} AS value`, 3000),
    );
    t.strictSame([got.rows, got.lines], [expected.rows, expected.lines.map((line) => line - 1)], options!);
  }
  const odd = `[-5, 0, 7][block_number::INT - 999] AS gas, ['1', '2', e'a,"b"\\n'][block_number::INT - 999] AS value`;
  t.match(await read(await written('FORMAT parquet', odd)), {
    rows: [{ gas: /^0$/ }],
    rejects: [
      { line: 1, reason: /gas must be.*"-5"/ },
      { line: 3, reason: /value must be.*a,\\"b/ },
    ],
  });
  const nulls = Object.keys(rows[0]!).map((name) => `if(value[-1] = '1', NULL, ${name}) AS ${name}`);
  t.match(
    await read(await written('FORMAT parquet', nulls.join())),
    { lines: [1, 3], rejects: [{ line: 2 }] },
    'a row of nulls',
  );
});
