import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { needsKafka } from '../support/needs.js';
import { serveRpc } from '../support/node.js';
import {
  addressOf,
  csv,
  generated,
  hashOf,
  MARCH_2017,
  transaction,
  type Fields,
} from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { zipOf } from '../support/zip.js';

const kafka = await needsKafka();
const stack = await Stack.shared({ kafka: !kafka.skip });
t.teardown(() => stack.close());
const direct = { WEIR_NO_KAFKA: '1' };

const file = (name: string, ...rows: Fields[]): string => stack.write(name, csv(rows));
const count = (space: Space): Promise<unknown> =>
  space.value('SELECT count() FROM transactions').catch(() => '');

t.test('a database belongs to one chain', kafka, async (t) => {
  const space = stack.space();
  const polygon = file('polygon.csv', transaction(3, { chain_id: 137 }));
  const refused = await space.attempt(
    'ingest',
    file('silent.csv', transaction(1)),
    polygon,
    file('mainnet.csv', transaction(2, { network: 'mainnet' })),
  );
  t.match(refused, {
    code: 1,
    stderr: /polygon.csv is of chain 137 \(Polygon\), and database \w+ holds chain 1[^]*--data-dir/,
  });

  // A producer that knows only the brokers cannot ask, so the consumer refuses the rows.
  await space.start(['produce', polygon], { KAFKA_BROKERS: stack.broker }).succeeded();
  await space.weir('consume', '--once');
  t.match((await space.weir('rejects', '--retry')).stdout, '1 still fail');
  t.match(await space.query('SELECT reason FROM rejects'), [{ reason: /same chain as its database/ }]);
  t.equal(await count(space), '2');

  const node = await serveRpc(() => '0x89');
  t.teardown(() => node.close());
  t.match(await space.start(['follow', '--rpc', node.url], direct).done, {
    code: 1,
    stderr: /node is of chain 137/,
  });
});

t.test('times come from blocks in the command, or stored; and a load says how it reads', async (t) => {
  const space = stack.space(direct);
  const timeless = (id: number): string => csv([transaction(id)]).replace('block_timestamp', 'note');
  const blocks = [1, 2].map((id) => ({
    number: 1000 + id,
    miner: addressOf(1),
    size: 1,
    timestamp: MARCH_2017 * id,
  }));
  const archive = stack.write(
    'cryo.zip',
    zipOf({ 'a.csv': timeless(1), 'b.csv': csv(blocks), README: 'Notes' }),
  );
  t.match(
    (await space.weir('ingest', archive)).stderr,
    /Reading \S+zip\/a.csv as transactions: value from value in wei, failures not marked, no time of their own, 1 column ignored\.\n/,
  );
  t.match(
    await space.attempt('ingest', stack.write('2.csv', timeless(2)), stack.write('3.csv', timeless(3))),
    {
      code: 1,
      stderr: /3.csv holds transactions with no timestamp, and block 1003/,
    },
  );
  t.strictSame(await space.query('SELECT month FROM monthly_transactions'), [
    { month: '2017-03-01' },
    { month: '2064-05-01' },
  ]);
});

t.test('weir inspect says how, and starts nothing', async (t) => {
  const path = stack.write(
    'mine.csv',
    csv([transaction(1, { value: '0.5', 'a\u001b[2J': 1 })]).replace('value', 'paid'),
  );
  const args = [
    'inspect',
    path,
    file('tokens.csv', transaction(1, { Token: 'x' })),
    '--map',
    'value=paid',
    '--unit',
    'ether',
  ];
  const { stdout } = await stack.start(args, { WEIR_DATA_DIR: '/nonexistent/never-made' }).succeeded();
  t.match(
    stdout,
    /mine.csv: transactions\n[^]*\nvalue +paid +ether +500000000000000000\n[^]*2017-03-06 04:38:28\n\nIgnored columns: a\\u001b\[2J\n/,
  );
  t.match(stdout, /tokens.csv: skipped as token transfers, which its column Token shows/);
});

t.test("a pipe's rows are stored while it is open, and none is lost on a stop", async (t) => {
  const space = stack.space(direct);
  const [header, ...lines] = csv([1, 2, 3].map((id) => transaction(id))).split('\n');
  const ingest = space.start(['ingest', '-']);
  ingest.child.stdin.write(`${header}\n${lines[0]}\n`);
  t.ok(await waitUntil(async () => (await count(space)) === '1', 120_000));
  await new Promise((resolve) => ingest.child.stdin.write(`${lines[1]}\n${lines[2]!.slice(0, -2)}`, resolve));
  t.match(
    await ingest.stop(),
    { code: 1, stdout: '2 read, 2 new' },
    'the line that is half written is left out',
  );
});

t.test("weir's own Parquet loads back exactly", async (t) => {
  const [original, copy] = [stack.space(direct), stack.space(direct)];
  const chain = generated({ transactions: 500, seed: 3, receipts: true });
  const hashless = transaction(1, { hash: '', value: 10n ** 30n });
  await original.weir(
    'ingest',
    ...Object.entries(chain).map(([name, text]) => stack.write(name, text as string)),
    file('hashless.csv', hashless, hashless),
    file('receipts.csv', {
      transaction_hash: hashOf(9),
      block_number: 9,
      cumulative_gas_used: 1,
      gas_used: 1,
      effective_gas_price: 53,
    }),
  );
  const views = ['transactions', 'blocks', 'contracts', 'scams', 'receipts'];
  for (const view of views)
    stack.write(
      `own/${view}`,
      await buffer(await original.store.reader.bytes(`SELECT * FROM ${view}`, 'Parquet')),
    );
  await copy.weir('ingest', join(stack.folder, 'own'), '--strict');
  for (const view of views) {
    const rows = await original.query(`SELECT * FROM ${view} ORDER BY ALL`);
    t.ok(rows.length > 0);
    t.strictSame(await copy.query(`SELECT * FROM ${view} ORDER BY ALL`), rows, view);
  }
});

t.test('two lists that use one id, whose text stays text', async (t) => {
  const space = stack.space(direct);
  const scam = (name: string): Fields => ({
    id: 1,
    name,
    category: 'a\u001b[31m\u009b',
    address: addressOf(name),
  });
  const pay = (id: number, name: string): Fields =>
    transaction(id, { to_address: addressOf(name), value: id });
  await space.weir(
    'ingest',
    file('a.csv', scam('a')),
    file('b.csv', scam('b')),
    file('paid.csv', pay(1, 'a'), pay(2, 'b')),
  );
  t.strictSame(await space.query('SELECT name, received_wei FROM top_scams'), [
    { name: 'b', received_wei: '2' },
    { name: 'a', received_wei: '1' },
  ]);
  const out = join(stack.folder, 'out');
  await space.weir('report', 'monthly_scams', '--format', 'markdown', '--out', out);
  const texts = ['md', 'received_wei.svg'].map((end) =>
    readFileSync(join(out, `monthly_scams.${end}`), 'utf8'),
  );
  for (const text of [
    ...texts,
    (await space.weir('sql', '--format', 'Markdown', 'SELECT category FROM scams')).stdout,
  ]) {
    t.match(text, '\\u009b');
    t.notMatch(text, /[^\P{Cc}\n]/u);
  }
});
