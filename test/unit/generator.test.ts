import t from 'tap';
import { read } from '../support/read.js';
import { parseCsv } from '../support/reference.js';
import { generated } from '../support/samples.js';

const options = { transactions: 20_000, seed: 3 };
const chain = generated(options);
const transactions = parseCsv(chain.transactions);

t.test('a seed fixes every byte', (t) => {
  t.strictSame(generated(options), chain);
  t.not(generated({ ...options, seed: 4 }).transactions, chain.transactions);
  t.end();
});

t.test('every row is valid, and the datasets agree', async (t) => {
  for (const [dataset, text] of Object.entries(chain) as [string, string][])
    t.strictSame((await read(text)).rejects, [], dataset);
  t.equal(new Set(transactions.map(({ hash }) => hash)).size, options.transactions);
  const blocks = new Map(parseCsv(chain.blocks).map((block) => [block.number, block]));
  t.ok(
    transactions.every(
      (row) =>
        blocks.get(row.block_number)?.hash === row.block_hash &&
        blocks.get(row.block_number)?.timestamp === row.block_timestamp,
    ),
  );
  t.equal(
    [...blocks.values()].reduce((sum, block) => sum + Number(block.transaction_count), 0),
    options.transactions,
  );
});

t.test("it has mainnet's shape", (t) => {
  const ranked = (keyOf: (row: Record<string, string>) => string): [string, number][] => {
    const counts = new Map<string, number>();
    for (const row of transactions) counts.set(keyOf(row), (counts.get(keyOf(row)) ?? 0) + 1);
    return [...counts].sort((a, b) => b[1] - a[1]);
  };
  const months = ranked((row) => new Date(Number(row.block_timestamp) * 1000).toISOString().slice(0, 7));
  t.strictSame([months.length, months[0]![0]], [42, '2018-01']);
  const senders = ranked((row) => row.from_address!);
  t.ok(senders[0]![1] > 100 * senders[Math.floor(senders.length / 2)]![1], 'a heavy tail');
  t.ok(Math.abs(chain.transactions.length / options.transactions - 330) < 30, 'rows of a real size');
  t.end();
});
