import t from 'tap';
import { needsKafka } from '../support/needs.js';
import { addressOf, csv, hashOf, MARCH_2017, transaction, type Fields } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';

const kafka = await needsKafka();
const stack = await Stack.shared({ kafka: !kafka.skip });
t.teardown(() => stack.close());
const direct = { WEIR_NO_KAFKA: '1' };

const file = (name: string, rows: Fields[]): string => stack.write(name, csv(rows));
const receipt = (id: number, changes: Fields = {}): Fields => ({
  transaction_hash: hashOf(id),
  block_number: 1000 + id,
  cumulative_gas_used: 50_000,
  gas_used: 21_000,
  status: 0,
  ...changes,
});
const totals = (space: Space): Promise<unknown> =>
  space.value("SELECT concat(sum(transactions), ',', sum(total_wei)) FROM monthly_transactions");
const hashless = (value: number, changes: Fields = {}): Fields =>
  transaction(1, { hash: '', value, ...changes });

t.test('a wrong file is replaced, then removed, and no replay undoes either', kafka, async (t) => {
  const space = stack.space();
  const listing = {
    id: 1,
    name: 'a',
    category: 'Phishing',
    address: addressOf('recipient'),
    status: 'Active',
  };
  const wrong = file(
    'wrong.csv',
    [1, 2, 3].map((id) => transaction(id, { value: 100 })),
  );
  const right = file(
    'right.csv',
    [1, 2].map((id) => transaction(id, { value: id })),
  );
  const scams = file('scams.csv', [listing]);

  t.match(
    (await space.weir('ingest', wrong, right, scams)).stdout,
    '5 read, 3 new, 0 already present, 2 rejected',
  );
  t.match(await space.query('SELECT source, reason FROM rejects ORDER BY line'), [
    { source: right, reason: /value 1 where 100 is stored.* --replace.*`weir remove`/ },
    { source: right },
  ]);

  const replaced = 'transactions: 2 read, 0 new, 0 already present, 0 rejected, 2 updated\n';
  t.equal(
    (await space.weir('ingest', right, '--replace', '--dry-run')).stdout,
    `${replaced}This was a dry run: nothing was changed.\n`,
  );
  t.equal(await totals(space), '3,300');
  t.equal((await space.weir('ingest', right, '--replace', '--message-format', 'json')).stdout, replaced);
  t.equal(await totals(space), '3,103');
  t.strictSame(await space.query('SELECT * FROM rejects'), [], 'the conflicts end');

  const unknown = file('unknown.csv', [transaction(3), transaction(9)]);
  const removed = 'transactions: 1 removed, 1 not found\nscams: 1 removed\n';
  t.match((await space.weir('remove', unknown, scams, '--dry-run')).stdout, removed);
  t.equal(await space.value('SELECT count() FROM top_scams'), '1');
  t.equal((await space.weir('remove', unknown, scams)).stdout, removed);
  t.equal(await space.value('SELECT count() FROM base_scam_months'), '0', 'the ranking follows');
  t.equal(
    (await space.weir('remove', '--from-block', '1002', '--to-block', '1002', '--dataset', 'transactions'))
      .stdout,
    'transactions: 1 removed\n',
  );

  await space.weir('replay', '--from-beginning');
  t.equal(await totals(space), '1,1');
  t.equal(await space.value('SELECT count() FROM scams'), '0');

  t.match(
    (await space.weir('ingest', right, scams)).stdout,
    /2 read, 1 new, 1 already[^]*scams: 1 read, 1 new/,
    'what was removed loads again with no --force',
  );
  t.equal(await space.value('SELECT received_wei FROM top_scams'), '3');
});

t.test('a rich file and a poor one give one total through Kafka', kafka, async (t) => {
  const space = stack.space();
  const poor = Array.from({ length: 12_000 }, (_, id) => transaction(id, { value: 1000 }));
  const rich = poor.map((row, id) => ({
    ...row,
    receipt_status: Number(id % 10 > 0),
    receipt_gas_used: 30_000,
  }));
  await space.weir('ingest', file('rich.csv', rich), file('poor.csv', poor), '--strict');
  t.equal(await totals(space), '12000,10800000');
  t.strictSame(await space.query('SELECT month, transactions, fees_wei FROM monthly_fees'), [
    { month: '2017-03-01', transactions: '12000', fees_wei: String(12_000n * 30_000n * 20_000_000_001n) },
  ]);
});

t.test(
  'a transaction whose receipt came first is stored whole, and can lose the receipt again',
  async (t) => {
    const space = stack.space(direct);
    const failed = file('first-failed.csv', [receipt(1)]);
    const others = file('first-others.csv', [receipt(2, { block_number: 1003 }), receipt(3)]);
    const rows = [1, 2, 4].map((id) => transaction(id, { value: id }));
    const paid = file('then-paid.csv', [...rows, transaction(3, { value: 3, receipt_status: 1 })]);
    const stored = (): Promise<unknown> =>
      space.value(
        `SELECT arrayStringConcat(arraySort(groupArray(concat(value, ' ', ifNull(toString(receipt_gas_used), 'none'), if(revised, ' revised', '')))), ', ')
       FROM raw_transactions`,
      );
    t.match((await space.weir('ingest', failed, others, paid)).stdout, 'transactions: 4 read, 4 new');
    t.equal(
      await stored(),
      '1 21000, 2 none revised, 3 21000 revised, 4 none',
      'only a receipt that disagrees, or is of another block, needs a change',
    );
    t.equal(await totals(space), '4,6');
    t.match(await space.query('SELECT reason FROM rejects'), [{ reason: /receipt_status 1 where 0/ }]);
    await space.weir('remove', failed);
    t.equal(await stored(), '1 none revised, 2 none revised, 3 21000 revised, 4 none');
    t.equal(await totals(space), '4,7');
  },
);

t.test('receipts wait for their transactions, and status says so', async (t) => {
  const space = stack.space(direct);
  const receipts = [1, 2, 7].map((id) => receipt(id, { status: Number(id > 1) }));
  await space.weir(
    'ingest',
    file('receipts.csv', receipts),
    file(
      'three.csv',
      [1, 2, 3].map((id) => transaction(id, { value: id })),
    ),
  );
  t.equal(await totals(space), '3,5');
  t.match((await space.weir('status')).stdout, 'Receipts    66.6% of transactions have one; 1 waiting');
});

t.test('rows with no hash match rows with one, one for one', async (t) => {
  const [hashed, less, least] = [
    file(
      'hashed.csv',
      [21_000, 50_000, 60_000].map((gas) => transaction(1, { hash: hashOf(gas), value: 5, gas })),
    ),
    file('less.csv', [hashless(5), hashless(6), hashless(6)]),
    stack.write(
      'least.csv',
      `block_number,from_address,to_address,value,block_timestamp\n${[5, 5, 6].map((value) => `1001,${addressOf('sender')},${addressOf('recipient')},${value},${MARCH_2017 + 1}\n`).join('')}`,
    ),
  ];
  const sharded = await Stack.shared({ shards: 2 });
  t.teardown(() => sharded.close());
  const [first, second] = [stack.space(direct), sharded.space()];
  await first.weir('ingest', least, less);
  t.equal(await totals(first), '4,22', 'with and without gas');
  t.match(
    (await first.weir('ingest', hashed)).stdout,
    '3 read, 1 new, 0 already present, 0 rejected, 2 updated',
  );
  await second.weir('ingest', hashed, less, least);
  for (const space of [first, second]) t.equal(await totals(space), '5,27');
  await second.weir('remove', hashed);
  t.equal(await totals(second), '4,22', 'and come apart again');
});

t.test('the parts of one Spark output are one source', async (t) => {
  const space = stack.space(direct);
  const part = (name: string, values: number[]): string =>
    file(
      name,
      values.map((value) => hashless(value)),
    );
  const first = part('out/part-00000.csv', [5, 6]);
  await space.weir('ingest', first);
  part('out/part-00001.csv', [5, 7]);
  await space.weir('ingest', `${stack.folder}/out`, first, part('other/part-00000.csv', [5, 5]));
  t.equal(await totals(space), '4,23');
});

t.test('equal rows that are retried all count, and the file then adds nothing', async (t) => {
  const space = stack.space(direct);
  const doubtful = hashless(500, { gas: '21,000' });
  const path = file('doubt.csv', [doubtful, ...[1, 2, 3, 4, 500].map((value) => hashless(value)), doubtful]);
  await space.weir('ingest', path);
  t.strictSame(await space.query('SELECT line FROM rejects ORDER BY line'), [{ line: '2' }, { line: '8' }]);
  await space.weir('rejects', '--retry', '--decimal-mark', '.');
  t.equal(await totals(space), '7,1510');
  t.match((await space.weir('ingest', path, '--decimal-mark', '.')).stdout, '7 read, 0 new');
});

t.test(
  'a copy that conflicts gives its record nothing, and neither does a receipt that conflicts',
  async (t) => {
    const space = stack.space(direct);
    const block = { number: 7, miner: addressOf(1), timestamp: MARCH_2017 };
    await space.weir(
      'ingest',
      file('true.csv', [transaction(1, { value: 5 })]),
      file('used.csv', [transaction(2, { value: 7, receipt_gas_used: 50_000 })]),
      file('block.csv', [block]),
      file('orphan.csv', [
        transaction(1, { value: 5, block_number: 1000, receipt_status: 0, receipt_gas_used: 30_000 }),
      ]),
      file('uncle.csv', [{ ...block, miner: addressOf(2), size: 600 }]),
    );
    t.equal(await totals(space), '2,12');
    await space.weir('ingest', file('their-receipts.csv', [receipt(1, { status: 1 }), receipt(2)]));
    t.equal(await totals(space), '2,12');
    t.strictSame(
      await space.query('SELECT receipt_status, receipt_gas_used FROM transactions ORDER BY block_number'),
      [
        { receipt_status: 1, receipt_gas_used: '21000' },
        { receipt_status: null, receipt_gas_used: '50000' },
      ],
    );
    t.strictSame(await space.query('SELECT miner, size FROM blocks'), [{ miner: block.miner, size: null }]);
    t.equal(await space.value('SELECT count() FROM rejects'), '3');
  },
);
