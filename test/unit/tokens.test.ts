import t from 'tap';
import { encodeAbiParameters, pad, stringToHex } from 'viem';
import { roundTripsOf } from '#weir/analysis/wash/round-trips.js';
import { textOf } from '#weir/producers/node/tokens.js';
import { ReferenceDecoder } from '#weir/decode/reference/decoder.js';
import { read } from '../support/read.js';
import { parseCsv } from '../support/reference.js';
import { addressOf, csv, json, MARCH_2017, transaction, type Fields } from '../support/samples.js';
import { etlFile, eventOf, logsFile, logsOf, MAX_WORD, tokenTransfer } from '../support/tokens.js';

const batch = [5, 5, 6].map((id, batch_index) =>
  tokenTransfer(4, { standard: 'erc1155', token_id: id, value: 9, batch_index }),
);
const ALL = [
  tokenTransfer(1, { value: MAX_WORD }),
  tokenTransfer(2, { standard: 'erc721', token_id: 0, value: 1 }),
  tokenTransfer(3, { standard: 'erc1155', token_id: MAX_WORD }),
  ...batch,
];
const essence = ({ rows }: Awaited<ReturnType<typeof read>>): string[] =>
  rows.map((row) => [row.standard, row.value, row.token_id, row.log_index, row.batch_index ?? 0].join());
const STORED = [
  `erc20,${MAX_WORD},,1,0`,
  'erc721,0,,2,0',
  `erc1155,1003,${MAX_WORD},3,0`,
  'erc1155,9,5,4,0',
  'erc1155,9,5,4,1',
  'erc1155,9,6,4,2',
];

t.test('each form gives the same transfers', async (t) => {
  const logs = logsOf(ALL) as (Record<string, string> & { topics: string[] })[];
  const receipt = {
    transactionHash: ALL[0]!.transaction_hash,
    blockNumber: 1,
    gasUsed: 1,
    cumulativeGasUsed: 1,
  };
  const forms = {
    "weir's view": csv(ALL),
    'logs from a node': JSON.stringify({ jsonrpc: '2.0', id: 1, result: logs }),
    "ethereum-etl's stream": logs.map((log) => `${JSON.stringify({ type: 'log', ...log })}\n`).join(''),
    'topics in one field': csv(logs.map((log) => ({ ...log, topics: log.topics.join() }))),
    'a column for each topic': csv(
      logs.map(({ topics, ...log }) => ({
        ...log,
        ...Object.fromEntries(topics.map((each, at) => [`topic${at}`, each])),
      })),
    ),
    'a row for each topic': csv(
      logs.flatMap(({ topics: [first, ...more], ...log }) => [
        { ...log, topics: first! },
        ...more.map((topics) => ({ topics })),
      ]),
    ),
  };
  for (const [name, text] of Object.entries(forms)) t.strictSame(essence(await read(text)), STORED, name);
  const nested = await read(JSON.stringify([{ ...receipt, logs: [...logs, { index: 1 }] }]));
  t.strictSame(essence({ ...nested, rows: nested.rows.filter((row) => row.log_index) }), STORED, 'a receipt');
  t.strictSame([nested.rows.length, nested.skipped], [7, { logs: 1 }]);
  t.strictSame(essence(await read(etlFile(ALL))), [`,${MAX_WORD},,1,0`, ',0,,2,0'], 'ethereum-etl');

  const fromTopic: string[] = [];
  new ReferenceDecoder('token_transfers').decode(
    `${json({ type: 'token_transfer', ...parseCsv(etlFile(ALL))[0]!, value: MAX_WORD })}\n`,
    undefined,
    {
      row: ({ value }) => fromTopic.push(value!),
    },
  );
  t.strictSame(fromTopic, [String(MAX_WORD)], 'a bare integer on the topic');

  const [header, first] = etlFile(ALL).split('\n');
  const cryo = (amount: string): string =>
    `${header!.replace('token_address', 'erc20').replace('value', amount)}\n${first}\n`;
  t.strictSame(essence(await read(cryo('value_string'))), [STORED[0]], "cryo's ERC-20");
  t.strictSame(essence(await read(cryo('token_id_string'))), [`erc721,${MAX_WORD},,1,0`], "cryo's ERC-721");
  const bare = await read(first!.replace(/,\d+$/, '\n'), { timeOf: () => MARCH_2017 });
  t.strictSame(essence(bare), [`,${MAX_WORD},,1,0`], 'no header');
});

t.test('logs that are not what their topic says', async (t) => {
  const [plain, many] = [eventOf([ALL[0]!]), eventOf(batch)];
  const events = [
    {
      topics: plain.topics.slice(0, 1),
      data: `0x${[...plain.topics.slice(1), plain.data].join('').replaceAll('0x', '')}`,
    },
    { ...plain, data: `${plain.data}${'0'.repeat(64)}` },
    { ...plain, data: `${plain.data}00` },
    { ...plain, data: '0x' },
    { ...many, data: many.data.slice(0, -64) },
    { ...many, data: `0x${'f'.repeat(64)}${many.data.slice(66)}` },
    { ...plain, removed: true, logIndex: '0x99' },
    { topics: [], data: '0x' },
    { ...plain, topics: [plain.topics[0], '0x12'] },
  ];
  const result = await read(
    events.map((event) => `${JSON.stringify({ ...logsOf(ALL)[0], ...event })}\n`).join(''),
  );
  t.strictSame(essence(result), [`,${MAX_WORD},,1,0`], 'with nothing indexed, the standard is not known');
  t.strictSame(result.skipped, {
    'transfer logs that fit no standard': 5,
    'logs that a reorganisation removed': 1,
    'logs that are no token transfer': 1,
  });
  t.match(result.rejects, [
    { line: 9, reason: /^topics must be a list of 0x and 64 hex digits, but it is "0xddf/ },
  ]);
});

t.test('a value past 256 bits is refused', async (t) => {
  const { rows, rejects } = await read(etlFile([ALL[0]!, tokenTransfer(2, { value: MAX_WORD + 1n })]));
  t.match(
    [rows.length, rejects],
    [1, [{ line: 3, reason: /value must be a whole number from 0, below 2\^256/ }]],
  );
});

t.test('what cannot be loaded is skipped, and fails nothing', async (t) => {
  const scaled = etlFile([tokenTransfer(1, { value: 100 }), tokenTransfer(2, { value: '12.5' })]);
  t.match(await read(scaled), {
    rows: { length: 0 },
    skipped: { 'token transfers that could not be loaded': 2 },
    warnings: [/line 3 has the value 12.5, so its amounts are scaled/],
  });
  const readByOlderRelease = etlFile([tokenTransfer(1, { block_timestamp: '8/1/2021' })]);
  t.match((await read(readByOlderRelease)).warnings, [/--date-order/]);
  await t.rejects(
    read(readByOlderRelease, { dataset: 'token_transfers' }),
    /--date-order/,
    'unless it was asked for',
  );

  const timeless = etlFile(ALL).replaceAll(/,\w+$/gm, '');
  t.match(await read(timeless), {
    skipped: { 'token transfers with no time': 2 },
    warnings: [/--block-times/],
  });
  const some = await read(timeless, { timeOf: (block) => (block === 1002 ? MARCH_2017 : undefined) });
  t.strictSame([some.lines, some.skipped], [[3], { 'token transfers with no time': 1 }]);
  t.strictSame((await read(logsFile(ALL).replaceAll('blockTimestamp', 'x'))).skipped, {
    'logs with no time': 4,
  });

  const mixed: Fields[] = [
    { type: 'token_transfer', ...tokenTransfer(1, { value: '0.5' }) },
    { type: 'token_transfer', value: 1 },
    { type: 'transaction', ...transaction(1) },
  ];
  const stream = await read(mixed.map((row) => `${json(row)}\n`).join(''));
  t.strictSame(
    [stream.lines, stream.skipped],
    [[3], { 'token transfers': 1, 'token transfers that could not be loaded': 1 }],
    'the other records of a stream load',
  );
  const skipped: string[] = [];
  new ReferenceDecoder('transactions').decode(json(mixed[0]!), undefined, {
    row: () => skipped.push('a row'),
    skip: (kind) => skipped.push(kind),
  });
  t.strictSame(skipped, ['token transfers'], 'on another topic');
  t.strictSame((await read(csv([{ address: addressOf(1), symbol: 'A', decimals: 1, balance: 5 }]))).skipped, {
    tokens: 1,
  });
});

t.test("a token's answers", (t) => {
  const abi = (text: string): string => encodeAbiParameters([{ type: 'string' }], [text]);
  t.equal(textOf(abi('Ünï')), 'Ünï');
  t.equal(textOf(pad(stringToHex('MKR'), { dir: 'right' })), 'MKR');
  t.equal(textOf(abi('x'.repeat(9000)))?.length, 256);
  for (const reply of [null, '0x', `0x${'f'.repeat(128)}`, 5]) t.equal(textOf(reply), undefined);
  t.end();
});

t.test('round trips', (t) => {
  /** Each letter is an owner. `_` is a service, and `0` a burn before the next mint. */
  const trips = (owners: string, days = 1): string | undefined => {
    const moves = [...owners.slice(1)].map((to, index) => ({
      time: index * days * 86_400,
      hash: String(index),
      from: owners[index]!.replace('_', ''),
      to: to.replace('_', ''),
      is_end: Number(to === '0' || owners[index] === '0'),
    }));
    const found = roundTripsOf(moves);
    return found && `${found.members.join('')} ${found.transfers}`;
  };
  const cases = {
    aba: 'ab 2',
    aa: 'a 1',
    xabcay: 'abc 3',
    ababa: 'ab 4',
    a_b_a: 'ab 4',
    abaxcdc: 'abcd 4',
    abcba: 'abc 4',
  };
  for (const [owners, expected] of Object.entries(cases)) t.equal(trips(owners), expected, owners);
  for (const owners of ['abc', 'a_a', '_a_', 'ab0a', 'ba_a']) t.equal(trips(owners), undefined, owners);
  t.strictSame([trips('aba', 30), trips('aba', 31)], ['ab 2', undefined]);
  t.end();
});
