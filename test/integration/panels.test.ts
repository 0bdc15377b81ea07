// The figures of the panels that read hours and rows, against sums that are done by hand. On two shards.
import t from 'tap';
import { busyUses, summariseBusyAddresses } from '#weir/clickhouse/summaries/busy-addresses.js';
import { copyScamTransactions } from '#weir/clickhouse/summaries/scam-transactions.js';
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
      paid(8, '2017-11-01T00:02', scam, '', 1),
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

const morning = between('2017-03-06T04:30Z', '2017-03-06T04:40Z');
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
  t.strictSame(await rows('Overview: Transactions', morning), ['3'], 'an hour that is touched counts whole');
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
  t.strictSame(await rows('Scam: Ether sent on'), ['7'], 'with what it put into a new contract');
  t.strictSame(await rows('Transaction: Value and fee'), [
    `2017-03-06 04:01:00|1001|Succeeded|1|${ETHER}|21000|1000000|1|0.001`,
  ]);
});

t.test('an address', async (t) => {
  t.strictSame(await rows('Address: What it is', undefined, ` ${exchange.slice(2).toUpperCase()} `), [
    `${exchange}|An exchange|Exchange|||`,
  ]);
  t.strictSame(await rows('Address: What it is', undefined, contract), [`${contract}|||erc20||`]);
  t.strictSame(await rows('Address: Scams that list it'), ['a, b #7|Phishing|']);
  t.strictSame(await rows('Address: Latest transactions', march), [
    `2017-03-16 00:00:00|Out|${second}||3||${hashOf(5)}`,
    `2017-03-06 07:00:00|In|${other}||50|Failed|${hashOf(4)}`,
    `2017-03-06 04:03:00|In|${other}||4||${hashOf(3)}`,
    `2017-03-06 04:01:00|In|${victim}||1|Succeeded|${hashOf(1)}`,
  ]);

  const expected = {
    'Ether received': ['5'],
    'Ether sent': ['5'],
    'Ether received over time': ['2017-03|5'],
    'Who sent it the most': [`${other}||2|4`, `${victim}||1|1`],
    'Whom it sent the most': [`${second}||1|3`, `${contract}||1|1`],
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
  t.strictSame(await page(), expected, 'from its rows');
  const inMarch = await page(march);
  const latestAndSent = (address: string, range?: Range): Promise<string[][]> =>
    Promise.all(
      ['Latest transactions', 'Ether sent', 'Ether sent over time', 'Whom it sent the most'].map((title) =>
        rows(`Address: ${title}`, range, address),
      ),
    );
  const pages = (): Promise<string[][][]> =>
    Promise.all([latestAndSent(contract), latestAndSent(scam), latestAndSent(scam, march)]);
  const fromRows = await pages();

  const summarise = (quietSeconds: number): Promise<boolean> =>
    summariseBusyAddresses(space.store, { leastRows: 1, quietSeconds });
  t.notOk(await summarise(3600), 'no sums are made while rows arrive');
  t.ok(await summarise(0));
  t.strictSame(await page(), expected, 'from the sums of busy addresses');
  t.strictSame(await page(march), inMarch, 'and from its rows again for a part of its time');
  t.strictSame(
    await pages(),
    fromRows,
    'the latest are the same, and so is the page of one that sent nothing',
  );
  await space.store.head.run('ALTER TABLE summary_flows UPDATE low = low * 2, last = 0 WHERE true', {
    settings: { mutations_sync: '1' },
  });
  t.strictSame(await rows('Address: Ether received'), ['10'], 'those sums really are what is read');
  t.strictSame(await rows('Address: Latest transactions'), [], 'and their times bound the search');

  await space.weir('ingest', '--replace', stack.write('mended.csv', csv([{ ...failed, ...receipt(1e6) }])));
  t.strictSame(await rows('Address: Ether received'), ['55'], 'but not once a row has changed');
  t.ok(await summarise(0));
  await space.weir('ingest', stack.write('more.csv', csv([paid(9, '2017-04-01T00:00', victim, scam, 100)])));
  t.strictSame(await rows('Address: Ether received'), ['155'], 'or has been added');
});

t.test('an address that is busy in one direction is summed in both, and a rare one in neither', async (t) => {
  const large = stack.space();
  const all = [
    paid(1, '2017-01-01T00:00', exchange, second, 7),
    ...Array.from({ length: 41_000 }, (_, at) => paid(2 + at, '2017-03-01T00:00', victim, exchange, 1)),
  ];
  t.equal(busyUses(all.length), 2, 'one transaction does not make an address busy');
  await large.weir('ingest', stack.write('large.csv', csv(all)));
  await summariseBusyAddresses(large.store, { leastRows: 1, quietSeconds: 0 });
  t.strictSame(
    await large.query(
      `SELECT '0x' || lower(hex(address)) AS owner, flow, toString(sum(count)) AS moves FROM summary_busy
       WHERE NOT is_party GROUP BY owner, flow ORDER BY moves, flow`,
    ),
    [
      { owner: victim, flow: 'ether to', moves: '0' },
      { owner: exchange, flow: 'ether from', moves: '1' },
      { owner: victim, flow: 'ether from', moves: '41000' },
      { owner: exchange, flow: 'ether to', moves: '41000' },
    ],
  );
  const sent = await rowsOf(large, 'Address: Whom it sent the most', undefined, { address: exchange });
  t.strictSame(sent, [`${second}||1|7`]);
});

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
  t.strictSame(
    (await rows('Address: Latest transactions', undefined, own)).map((row) =>
      row.split('|').slice(1, 5).join(),
    ),
    all
      .map((_, at) => `${['Out', 'In', 'In', 'Self'][at % 4]},${at % 4 === 3 ? own : other},,${at}`)
      .reverse()
      .slice(0, 25),
  );
});

t.test("a scam's page reads the copy of its transactions only while that is current", async (t) => {
  const titles = [
    'Ether received',
    'Addresses that paid it',
    'Ether sent on over time',
    'Who paid it the most',
  ];
  const pages = (): Promise<string[][]> =>
    Promise.all(
      [undefined, day, march].flatMap((range) => titles.map((title) => rows(`Scam: ${title}`, range))),
    );
  const received = async (): Promise<string | undefined> => (await rows('Scam: Ether received'))[0];
  const copyAndDouble = async (): Promise<void> => {
    const fromRows = await pages();
    t.ok(await copyScamTransactions(space.store, { leastRows: 1, quietSeconds: 0 }));
    t.strictSame(await pages(), fromRows, 'it gives the same, in any range');
    await space.store.head.run('ALTER TABLE summary_scam_transactions UPDATE value = value * 2 WHERE true', {
      settings: { mutations_sync: '1' },
    });
  };
  await copyAndDouble();
  t.equal(await received(), '320', 'the copy really is what is read');
  await space.weir('ingest', stack.write('late.csv', csv([paid(10, '2017-04-02T00:00', victim, second, 1)])));
  t.equal(await received(), '161', 'but not once a row has come');
  await copyAndDouble();
  const listed = [scam, second, exchange].map((address) => ({
    id: 7,
    name: 'a, b',
    category: 'Phishing',
    address,
  }));
  await space.weir('ingest', stack.write('listed.csv', csv(listed)));
  t.equal(await received(), '166', 'or another address is listed');
});
