import t from 'tap';
import { parsePeriod } from '#weir/analysis/period.js';
import { LIMITS } from '#weir/analysis/taint/follow.js';
import { subjectOf, taint } from '#weir/analysis/taint/taint.js';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { economyOf, endsOf } from '../support/economy.js';
import { frameOf, panelOf } from '../support/grafana.js';
import {
  addressOf,
  csv,
  ETHER,
  hashOf,
  MARCH_2017,
  seeded,
  shuffled,
  transaction,
  type Fields,
} from '../support/samples.js';
import { Stack } from '../support/stack.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

let files = 0;
const file = (rows: Fields[]): string => stack.write(`file-${files++}`, csv(rows));
const ECONOMIES = Number(process.env.WEIR_TEST_ECONOMIES ?? 6);

t.test('in random economies the ends are those of a reference, and add up to what was taken', async (t) => {
  const space = sharded.space();
  const economies = Array.from({ length: ECONOMIES }, (_, at) => economyOf(at + 1));
  const random = seeded(34);
  const tables = (['blocks', 'transactions', 'traces', 'withdrawals'] as const).map((dataset) =>
    shuffled(
      economies.flatMap(({ rows }) => rows[dataset]),
      random,
    ),
  );
  const labels = economies.flatMap(({ addresses }) => [
    { address: addresses[5]!, name: 'A shop', kind: 'shop' },
    { address: addresses[6]!, name: 'A mixer', kind: 'Mixer' },
  ]);
  // Each history is partly in the indexes, and partly after them.
  const halves = [0, 1].map((half) => tables.map((rows) => file(rows.filter((_, at) => at % 2 === half))));
  await space.weir('ingest', '--strict', file(labels), ...halves[0]!);
  await buildIndexes(space.store);
  await space.weir('ingest', '--strict', ...halves[1]!);

  const fates = new Set<string>();
  for (const [at, economy] of economies.entries()) {
    const { addresses } = economy;
    const [sources, stops, hops] = [
      addresses.slice(0, 1 + (at % 2)),
      addresses.slice(4, at % 3 ? 4 : 5),
      [2, 5, 3, 1, 4][at % 5]!,
    ];
    const days =
      at % 4 === 1 ? (['2017-03-08', '2017-03-11'] as const) : (['2017-01-01', '2017-12-31'] as const);
    const period = [Date.parse(days[0]) / 1000, Date.parse(days[1]) / 1000 + 86_399] as [number, number];
    const due = endsOf(economy, { sources, stops: [...stops, addresses[6]!], hops, period });
    const subject = subjectOf(sources);
    const { taken } = await taint(space.store, subject, { hops, stops, period: parsePeriod(...days) });
    const ends = await space.query(
      `SELECT address, fate, wei FROM taint_ends WHERE source = '${subject.source}'`,
    );
    t.strictSame(ends.map((end) => Object.values(end).join(' ')).sort(), due.ends, `economy ${at + 1}`);
    t.strictSame(
      [taken, ends.reduce((sum, { wei }) => sum + BigInt(String(wei)), 0n)],
      [due.taken, due.taken],
    );
    for (const { fate } of ends) fates.add(String(fate));
  }
  t.strictSame([...fates].sort(), ['fees', 'held', 'limit', 'stop']);
});

const [VICTIM, FIRST, SECOND, MULE, EXCHANGE] = ['victim', 'first', 'second', 'mule', 'exchange'].map(
  addressOf,
) as [string, string, string, string, string];
const pay = (id: number, from_address: string, to_address: string, ether: number): Fields =>
  transaction(id, { from_address, to_address, value: BigInt(ether) * ETHER });

t.test('a scam that sweeps its wallets, and pays an exchange through a mule', async (t) => {
  const space = stack.space();
  const payments = [
    pay(1, VICTIM, FIRST, 300),
    pay(2, FIRST, SECOND, 300),
    pay(3, VICTIM, MULE, 50),
    pay(4, SECOND, MULE, 200),
  ];
  await space.weir(
    'ingest',
    file([...payments, pay(5, MULE, EXCHANGE, 120), pay(6, MULE, VICTIM, 131)]),
    file(
      [FIRST, SECOND].map((address) => ({ id: 7, name: 'sweeper.invalid', category: 'Phishing', address })),
    ),
    file([{ address: EXCHANGE, name: '=Exchange', kind: 'exchange' }]),
  );
  t.strictSame(await space.query('SELECT received_wei, own_wei FROM top_scams'), [
    { received_wei: String(600n * ETHER), own_wei: String(300n * ETHER) },
  ]);

  const { stdout, stderr } = await space.weir('taint', '--scam', '7');
  t.match(
    stdout,
    /first in, first out, for up to 5 hops[^]*Taken +300\.0000\nStill held +230\.0000\nReached a stop +70\.0000\n/,
  );
  t.match(stdout, new RegExp(`${EXCHANGE} +=Exchange +stop +70\\.0000`));
  t.match(
    stderr,
    /6 of the 6 transactions .* have no receipt[^]*have no traces[^]*2 of the addresses paid 351\.0000 ETH more than/,
  );
  t.strictSame(
    (
      await space.query(
        'SELECT hop, transaction_hash, toUInt32(block_timestamp), tainted_wei FROM taint_hops',
      )
    ).map(Object.values),
    [
      [0, 1, 300],
      [0, 2, 300],
      [1, 4, 200],
      [2, 5, 70],
      [2, 6, 130],
    ].map(([hop, id, ether]) => [hop, hashOf(id!), MARCH_2017 + id!, String(BigInt(ether!) * ETHER)]),
  );

  const again = await space.weir('taint', '--scam', '7', '--hops', '1', '--format', 'json');
  t.match(JSON.parse(again.stdout), {
    source: 'scam:7',
    taken_wei: String(300n * ETHER),
    limit_wei: String(200n * ETHER),
    stop_wei: '0',
  });
  t.strictSame(
    await space.query('SELECT fate FROM taint_ends'),
    [{ fate: 'limit' }, { fate: 'held' }],
    'it replaces the last result',
  );
  t.equal(
    (await space.weir('taint', SECOND.toUpperCase().replace('X', 'x'), '--stop', MULE, '--format', 'csv'))
      .stdout,
    `address,fate,wei,name\n${MULE},stop,${200n * ETHER},\n${SECOND},held,${100n * ETHER},\n`,
  );
  t.match((await space.weir('taint', FIRST, '--from', '2018')).stdout, 'Nothing was taken');

  const limit = LIMITS.pieces;
  LIMITS.pieces = 2;
  const options = { hops: 5, stops: [], period: parsePeriod(undefined, undefined) };
  await t.rejects(taint(space.store, subjectOf([SECOND]), options), /more than 2 pieces, which is the limit/);
  LIMITS.pieces = limit;
  t.equal(
    await space.value(`SELECT count() FROM taint_ends WHERE source = '${SECOND}'`),
    '2',
    'a run that stops keeps the last result',
  );

  for (const [args, code, message] of [
    [[], 2, /Give either addresses or --scam/],
    [['0x12'], 2, /"0x12" is not an address/],
    [['--scam', '8'], 1, /No loaded list has a scam with the id 8/],
  ] as const)
    t.match(await space.attempt('taint', ...args), { code, stderr: message });
});

t.test('an address with over 10,000 counterparties is a stop', async (t) => {
  const space = sharded.space();
  const customers = Array.from({ length: 9999 }, (_, at) => pay(10 + at, addressOf(at), EXCHANGE, 1));
  const fateAfter = async (rows: Fields[]): Promise<unknown> => {
    await space.weir('ingest', file(rows));
    await taint(space.store, subjectOf([FIRST]), {
      hops: 5,
      stops: [],
      period: parsePeriod(undefined, undefined),
    });
    await buildIndexes(space.store);
    return space.value('SELECT fate FROM taint_ends');
  };
  t.equal(await fateAfter([pay(1, VICTIM, FIRST, 3), pay(2, FIRST, EXCHANGE, 3), ...customers]), 'held');
  t.equal(await fateAfter([pay(3, MULE, EXCHANGE, 1)]), 'stop');
});

t.test('scams that only sweep their own wallets push no other out of the top ten', async (t) => {
  const space = stack.space();
  const scams = Array.from({ length: 45 }, (_, at) => ({
    id: at + 1,
    wallets: [addressOf(`a${at}`), addressOf(`b${at}`)] as const,
  }));
  // The first 33 receive far the most, and take the least from others.
  const payments = scams.flatMap(({ id, wallets: [first, second] }) => [
    pay(2 * id, VICTIM, first, id),
    pay(2 * id + 1, first, second, id <= 33 ? 1000 : 0),
  ]);
  const listings = scams.flatMap(({ id, wallets }) =>
    wallets.map((address) => ({ id, name: 'scam', category: 'Phishing', address })),
  );
  await space.weir('ingest', file(payments), file(listings), file([{ day: '2017-03-06', usd: 2 }]));
  for (const [title, price] of [
    ['Top ten scams by Ether received', 1],
    ['Top ten scams by dollars', 2],
  ] as const) {
    const { data } = await frameOf(space, panelOf(`Scams: ${title}`).targets[0]!.rawSql);
    t.strictSame(
      data.map((row) => row.at(-1)),
      scams
        .slice(-10)
        .reverse()
        .map(({ id }) => id * price),
      title,
    );
  }
});
