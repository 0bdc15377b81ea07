// The figures of the panels that read hours and rows, against sums that are done by hand. On two shards.
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import { between, rowsOf, type Range } from '../support/grafana.js';
import { addressOf, csv, ETHER, hashOf, transaction, type Fields } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { tokenTransfer } from '../support/tokens.js';

const stack = await Stack.shared({ shards: 2 });
t.teardown(() => stack.close());
const space = stack.space();
const [scam, second, victim, other, exchange, contract, token] = [
  'scam',
  'second',
  'victim',
  'other',
  'exchange',
  'contract',
  'token',
].map(addressOf) as [string, string, string, string, string, string, string];
const seconds = (time: string): number => Date.parse(`${time}Z`) / 1000;

const paid = (id: number, time: string, from: string, to: string, ether: number, more: Fields = {}): Fields =>
  transaction(id, {
    from_address: from,
    to_address: to,
    value: BigInt(ether) * ETHER,
    gas_price: 1e9 * id,
    block_timestamp: seconds(time),
    ...more,
  });
const receipt = (used: number, status = 1): Fields => ({ receipt_gas_used: used, receipt_status: status });
const failed = paid(4, '2017-03-06T07:00', other, scam, 50, receipt(1e6, 0));

await space.weir(
  'ingest',
  ...[
    [
      paid(1, '2017-03-06T04:01', victim, scam, 1, receipt(1e6)),
      paid(2, '2017-03-06T04:03', victim, second, 2),
      paid(3, '2017-03-06T04:03', other, scam, 4),
      failed,
      paid(5, '2017-03-16T00:00', scam, second, 3),
      paid(6, '2017-03-18T23:59', second, exchange, 5),
      paid(7, '2017-11-01T00:00', scam, contract, 1, { gas: 4e6, ...receipt(3e6) }),
      paid(8, '2017-11-01T00:02', scam, '', 1, { receipt_contract_address: addressOf('made') }),
    ],
    [scam, second].map((address) => ({ id: 7, name: 'a, b', category: 'Phishing', address })),
    [{ address: exchange, name: 'An exchange', kind: 'Exchange' }],
    [{ address: contract, is_erc20: 'true', is_erc721: 'false' }],
    [{ address: token, symbol: 'T', decimals: 3 }],
    [1, 2, 3].map((id) =>
      tokenTransfer(id, {
        [id < 3 ? 'to_address' : 'from_address']: scam,
        block_timestamp: seconds(`2017-0${id * 3}-09T00:00`) + (id === 3 ? 9e6 : 0),
      }),
    ),
    [1, 2].map((number) => ({
      number,
      miner: other,
      timestamp: seconds('2017-03-06T04:01'),
      base_fee_per_gas: number * 1e9,
    })),
  ].map((rows, index) => stack.write(`${index}.csv`, csv(rows))),
);

const morning = between('2017-03-06T04:01Z', '2017-03-06T04:40Z');
const day = between('2017-03-06', '2017-03-07');
const march = between('2017-03-01', '2017-03-31');
const rows = (name: string, range?: Range, address = scam): Promise<string[]> =>
  rowsOf(space, name, range, { address, scam: 'a, b #7', transaction: hashOf(1).slice(2) });

t.test('a bar follows how long the data in the range lasts, and a gap is a bar too', async (t) => {
  const counts = 'Overview: Transactions over time';
  t.strictSame(await rows(counts, morning), [
    '2017-03-06 04:01|1',
    '2017-03-06 04:02|0',
    '2017-03-06 04:03|2',
  ]);
  t.strictSame(await rows(counts, day), [
    '2017-03-06 04:00|3',
    '2017-03-06 05:00|0',
    '2017-03-06 06:00|0',
    '2017-03-06 07:00|1',
  ]);
  const ends = async (range?: Range): Promise<unknown[]> => {
    const bars = await rows(counts, range);
    return [bars.length, bars[0], bars.at(-1)];
  };
  t.strictSame(await ends(march), [13, '2017-03-06|4', '2017-03-18|1']);
  t.strictSame(await ends(), [9, '2017-03|6', '2017-11|2']);
  t.strictSame(
    await rows('Overview: Transactions', [morning[0] + 1, morning[1]]),
    ['2'],
    'a part of an hour',
  );
  t.strictSame(await rows('Overview: Ether moved', day), ['7']);
  t.strictSame(
    (await rows('Overview: Average value of a transaction', morning)).map((row) => row.slice(17)),
    ['1', '', '3'],
  );
  t.strictSame(
    await space.query(
      'SELECT toString(day) AS day, transactions, total_wei, avg_gas_price_wei FROM daily_transactions LIMIT 1',
    ),
    [{ day: '2017-03-06', transactions: '4', total_wei: String(7n * ETHER), avg_gas_price_wei: 2.5e9 }],
  );
});

t.test('fees, the base fee and gas', async (t) => {
  t.strictSame(await rows('Gas: Fees paid'), ['0.026'], 'a failed transaction pays too');
  t.strictSame(
    (await rows('Gas: Fees paid over time', day)).map((row) => row.slice(17)),
    ['0.001', '', '', '0.004'],
  );
  t.strictSame(await rows('Gas: Fees paid over time', morning), ['2017-03-06 04:01|0.001']);
  t.strictSame(await rows('Gas: Average base fee over time'), ['2017-03-06 04:01|1.5']);
  t.strictSame(await rows('Gas: Top ten contracts by gas used'), [`${contract}||1|3000000|3000000`]);
  const calls = 'Gas: Average gas of a contract call: limit and used';
  t.strictSame(await rows(calls), ['2017-11|4000000|3000000']);
  t.strictSame(await rows(calls, between('2017-11-01', '2017-11-02')), ['2017-11-01 00:00|4000000|3000000']);
});

t.test('a scam, and a transaction', async (t) => {
  t.strictSame(await rows('Scams: Most lucrative scam'), ['a, b #7']);
  t.strictSame(await rows('Scam: Ether received'), ['10']);
  t.strictSame(await rows('Scam: Addresses that paid it'), ['2'], 'its own address is no payer');
  t.strictSame(await rows('Scam: Where its Ether went next'), [
    `${exchange}|An exchange|1|5`,
    `${contract}||1|1`,
  ]);
  t.strictSame(
    await rowsOf(space, 'Transaction: Sender and recipient', undefined, { transaction: hashOf(8) }),
    [`${scam}|⚠ scam|||${addressOf('made')}`],
  );
  t.strictSame(await rows('Scam: Ether sent on'), ['7'], 'with what it put into a new contract');
  t.strictSame(await rows('Transaction: Value and fee'), [
    `2017-03-06 04:01:00|1001|Succeeded|1|${ETHER}|21000|1000000|1|0.001 ETH`,
  ]);
});

t.test('an address', async (t) => {
  t.strictSame(await rows('Address: What it is', undefined, ` ${exchange.slice(2).toUpperCase()} `), [
    `${exchange}|An exchange|Exchange||||||`,
  ]);
  t.strictSame(await rows('Address: What it is', undefined, contract), [`${contract}|||erc20|||||`]);
  t.match(await rows('Address: What it is', undefined, addressOf('made')), [`|${hashOf(8)}|1 ETH`]);
  t.strictSame(await rows('Address: Scams that list it'), ['a, b #7|Phishing|']);
  t.strictSame(await rows('Address: Latest transactions', march), [
    `2017-03-16 00:00:00|Out|${second}|⚠ scam|3|Unknown|${hashOf(5)}`,
    `2017-03-06 07:00:00|In|${other}||50|Failed|${hashOf(4)}`,
    `2017-03-06 04:03:00|In|${other}||4|Unknown|${hashOf(3)}`,
    `2017-03-06 04:01:00|In|${victim}||1|Succeeded|${hashOf(1)}`,
  ]);

  const expected = {
    'Ether received': ['5'],
    'Ether sent': ['5'],
    'Ether received over time': ['2017-03|5'],
    'Who sent it the most': [`${other}||2|4`, `${victim}||1|1`],
    'Whom it sent the most': [`${second}|⚠ scam|1|3`, `${contract}||1|1`],
    'Token transfers received over time': ['2017-03|1', '2017-04|0', '2017-05|0', '2017-06|1'],
    'Token transfers sent over time': ['2017-12|1'],
    'Tokens received': [`${token}|T|2.003|tokens|2`],
    'Tokens sent': [`${token}|T|1.003|tokens|1`],
  };
  const page = async (range?: Range): Promise<object> =>
    Object.fromEntries(
      await Promise.all(
        Object.keys(expected).map(async (title) => [title, await rows(`Address: ${title}`, range)] as const),
      ),
    );
  t.strictSame(await page(), expected);
});

t.test(
  'the pages are the same before and after their rows are indexed, and follow corrections',
  async (t) => {
    const titles = loadDashboards()
      .filter(({ uid }) => /^weir-(?:address|scam|transaction)$/.test(uid))
      .flatMap(({ title, panels }) => panels.map((panel) => `${title}: ${panel.title}`));
    const pages = async (): Promise<string[][]> => {
      const found = [];
      for (const range of [undefined, day])
        found.push(...(await Promise.all(titles.map((title) => rows(title, range)))));
      return found;
    };
    const fromRows = await pages();
    await buildIndexes(space.store);
    t.strictSame(await pages(), fromRows);
    t.match(await rows('Address: What it is', undefined, addressOf('made')), [`|${hashOf(8)}|1 ETH`]);

    const stranger = addressOf('stranger');
    const passing = [
      stack.write(
        'passing.csv',
        csv([
          paid(9, '2017-03-06T05:00', stranger, scam, 9),
          paid(10, '2017-01-01T00:00', scam, stranger, 9),
        ]),
      ),
      stack.write(
        'passing-tokens.csv',
        csv([tokenTransfer(9, { to_address: scam, token_address: stranger })]),
      ),
    ];
    await space.weir('ingest', ...passing);
    t.strictSame(await rows('Address: Ether received'), ['14'], 'new rows add to the indexed ones');
    await buildIndexes(space.store);
    await space.weir('remove', ...passing);
    const ofTables = (all: string[][]): string[][] =>
      all.filter((_, at) => !/over time/.test(titles[at % titles.length]!));
    t.strictSame(ofTables(await pages()), ofTables(fromRows), 'removed rows leave no party, payer or token');
    t.equal((await rows('Address: Ether sent over time'))[0], '2017-03|3', 'and no bar');

    await space.weir('ingest', '--replace', stack.write('mended.csv', csv([{ ...failed, ...receipt(1e6) }])));
    t.strictSame(await rows('Address: Ether received'), ['55']);
    await space.weir(
      'ingest',
      stack.write('listed.csv', csv([{ id: 7, name: 'a, b', category: 'Phishing', address: exchange }])),
    );
    t.strictSame(await rows('Scam: Ether received'), ['65'], 'an address that is listed late counts at once');
    t.strictSame(await rows('Scam: Ether received', day), ['57']);
  },
);

t.test('the latest transactions are the last 25 of both directions, with one to itself once', async (t) => {
  const own = addressOf('own');
  const ends = [
    [own, other],
    [other, own],
    [other, own],
    [own, own],
  ] as const;
  // Blocks hold several, so the 25th shares its block with an older one.
  const all = Array.from({ length: 90 }, (_, at) =>
    paid(100 + at, '2017-05-01T00:00', ...ends[at % 4]!, at, {
      block_number: 5000 + Math.floor(at / 6),
      transaction_index: at % 6,
    }),
  );
  await space.weir('ingest', stack.write('own.csv', csv(all)));
  const latest = async (page = ''): Promise<string[]> =>
    (await rowsOf(space, 'Address: Latest transactions', undefined, { address: own, page })).map((row) =>
      row.split('|').slice(1, 5).join(),
    );
  const expected = all
    .map((_, at) => `${['Out', 'In', 'In', 'Self'][at % 4]},${at % 4 === 3 ? own : other},,${at}`)
    .reverse();
  t.strictSame(await latest(), expected.slice(0, 25));
  await buildIndexes(space.store);
  t.strictSame(await latest(), expected.slice(0, 25), 'from the index too');
  t.strictSame(
    [...(await latest('2')), ...(await latest('3')), ...(await latest('4'))],
    expected.slice(25),
    'page by page',
  );
  // Until a merge, the entries of the removed rows are the latest in the index.
  for (const server of space.store.shards) await server.run('SYSTEM STOP MERGES index_transactions');
  await space.weir('remove', '--from-block', '5003', '--to-block', '5020');
  t.strictSame(await latest(), expected.slice(-18), 'and after a reorganisation');
});
