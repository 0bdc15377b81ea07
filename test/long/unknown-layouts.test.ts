// What the readers decide of unusual sources, as it ends up in the tables. All rows are synthetic.
import { appendFileSync } from 'node:fs';
import t from 'tap';
import { ALL_TIME, rowsOf } from '../support/grafana.js';
import {
  addressOf,
  csv,
  ETHER,
  hashOf,
  MARCH_2017,
  transaction,
  without,
  type Fields,
} from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { logsOf, tokenTransfer } from '../support/tokens.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

const TOTAL = "SELECT format('{} {}', sum(transactions), sum(total_wei)) FROM monthly_transactions";
const VOLUME = "SELECT format('{} {}', sum(transfers), sum(volume)) FROM top_tokens";
const log = (value: number, block: string, logIndex: number, removed = false): string =>
  `${JSON.stringify({ ...logsOf([tokenTransfer(1, { value })])[0], blockHash: hashOf(block), logIndex, removed })}\n`;

t.test('what a source takes back stays out, however often it is sent', async (t) => {
  const space = stack.space();
  const marked = [1, 2, 2].map((id, at) => transaction(id, { value: ETHER, is_deleted: Number(at === 2) }));
  const logs = stack.write('subscription.jsonl', log(100, 'a', 3) + log(1000, 'b', 7));
  const files = [stack.write('marked.csv', csv(marked)), logs];
  await space.weir('ingest', ...files);
  t.equal(await space.value(VOLUME), '2 1100');
  // The new block has another transfer under the same index, and comes before the old one is withdrawn.
  appendFileSync(logs, log(5, 'c', 7) + log(1000, 'b', 7, true));
  for (const flags of [[], ['--force'], ['--sync'], ['--message-format', 'json']]) {
    await space.weir('ingest', ...files, ...flags);
    t.strictSame(
      [await space.value(TOTAL), await space.value(VOLUME)],
      [`1 ${ETHER}`, '2 105'],
      flags.join(' '),
    );
  }
  t.strictSame(await space.query('SELECT reason FROM rejects'), []);
  await space.weir('verify');
});

t.test('a flattened batch is the same records as its log', async (t) => {
  const space = stack.space();
  const items = [1, 2, 3].map((id) =>
    tokenTransfer(1, { standard: 'erc1155', token_id: id, value: id * 10, batch_index: id - 1 }),
  );
  await space.weir('ingest', stack.write('flat.csv', csv(items.map((row) => without(row, 'batch_index')))));
  t.match(
    (await space.weir('ingest', stack.write('batch.json', JSON.stringify(logsOf(items))))).stdout,
    '0 new, 3 already present, 0 rejected',
  );
  t.equal(await space.value(VOLUME), '3 60');
});

t.test('logs that two nodes number differently', async (t) => {
  const file = (name: string, first: number): string =>
    stack.write(name, log(100, 'a', first) + log(100, 'a', first + 1));
  const [ofBlock, again, ofTransaction] = [
    file('a.jsonl', 508),
    file('again.jsonl', 508),
    file('b.jsonl', 0),
  ];
  const warning = /1 transactions have equal token transfers from two files/;
  const space = stack.space();
  t.notMatch((await space.weir('ingest', ofBlock, again)).stderr, warning, 'equal transfers are legal');
  t.match((await space.weir('ingest', ofTransaction)).stderr, warning);
  await space.weir('remove', ofTransaction);
  await space.weir('ingest', ofBlock, '--force');
  t.equal(await space.value(VOLUME), '2 200', 'the advice works');
  t.match((await stack.space().weir('ingest', ofBlock, ofTransaction)).stderr, warning, 'in one command too');
});

t.test('a receipt with a wrong index still tells of its failure', async (t) => {
  const space = stack.space();
  const receipt = {
    transaction_hash: hashOf(1),
    block_number: 1001,
    transaction_index: 3548828125,
    cumulative_gas_used: 21_000,
    gas_used: 21_000,
    status: 0,
  };
  t.match(
    (await space.weir('ingest', stack.write('receipt.csv', csv([receipt])))).stderr,
    /1 receipts were loaded without their transaction_index/,
  );
  t.match(
    (await space.weir('report', 'monthly_fees')).stdout,
    'No transactions are loaded. Add them with `weir ingest`. 1 receipt waits for its transaction.',
  );
  const rows = Array.from({ length: 200 }, (_, id) =>
    transaction(id + 1, { value: 1, ...(id === 150 && { block_number: 0 }) }),
  );
  t.match(
    (await space.weir('ingest', stack.write('paid.csv', csv(rows)))).stdout,
    '199 new, 0 already present, 1 rejected',
  );
  t.equal(await space.value(TOTAL), '199 198');
  t.match(await space.query('SELECT line, reason FROM rejects'), [{ line: '152', reason: /never mined/ }]);
});

t.test('an empty name erases no label', async (t) => {
  const space = stack.space();
  await space.weir(
    'ingest',
    stack.write('tags.csv', csv(['Exchange 1', ''].map((name) => ({ address: addressOf(1), name })))),
  );
  t.equal(await space.value('SELECT name FROM labels'), 'Exchange 1');
});

t.test('times with no block numbers', async (t) => {
  const rows = [1, 1, 2].map((id) => transaction(id, { value: ETHER }));
  const timed = stack.write('timed.csv', csv(rows.map((row) => without(row, 'hash', 'block_number'))));
  const numbered = stack.write('numbered.csv', csv(rows.slice(1)));
  const block = (id: number): Fields => ({
    number: 1000 + id,
    miner: addressOf('miner'),
    size: 1,
    timestamp: MARCH_2017 + id,
  });
  const numbers = async (space: Space): Promise<unknown> =>
    (await space.query('SELECT block_number FROM transactions ORDER BY block_timestamp')).map(
      (row) => row.block_number,
    );

  const withBlocks = stack.space();
  await withBlocks.weir('ingest', stack.write('block1.csv', csv([block(1)])));
  t.match(await withBlocks.attempt('ingest', timed), {
    code: 1,
    stderr: /no block .* has the time 2017-03-06 04:38:29, of line 4[^]*--no-block-numbers/,
  });
  await withBlocks.weir('ingest', timed, stack.write('block2.csv', csv([block(2)])), numbered);
  t.strictSame(
    await numbers(withBlocks),
    [1001, 1001, 1002],
    'from stored blocks and given ones, and matched with hashes',
  );
  t.match(await withBlocks.attempt('ingest', timed, '--no-block-numbers'), {
    code: 1,
    stderr: 'must not share a database',
  });

  const space = stack.space();
  await space.weir('ingest', timed, '--no-block-numbers');
  await space.weir('ingest', timed, '--no-block-numbers', '--force');
  t.equal(await space.value(TOTAL), `3 ${3n * ETHER}`);
  t.strictSame(await numbers(space), [null, null, null]);
  t.match(await space.query('SELECT block_number, transfers FROM repeated_transfers'), [
    { block_number: null, transfers: '2' },
  ]);
  t.match(await space.attempt('ingest', numbered), { code: 1, stderr: 'loaded with --no-block-numbers' });
  await space.weir(
    'ingest',
    stack.write('hashed.csv', csv([without(transaction(9), 'block_number')])),
    '--no-block-numbers',
  );
  t.match(await rowsOf(space, 'Transaction: Value and fee', ALL_TIME, { transaction: hashOf(9) }), [
    /^2017-03-06 04:38:36\|\|/,
  ]);
  await space.weir('wash');
  await space.weir('verify');
  t.match((await space.weir('remove', timed, '--no-block-numbers')).stdout, '3 removed');
});
