// After a removal, files load and rows are rejected as in a new database.
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { addressOf, csv, MARCH_2017, transaction, type Fields } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { etlFile, tokenTransfer } from '../support/tokens.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());
const open = (): Space => stack.space({ WEIR_NO_KAFKA: '1' });
const file = (name: string, rows: Fields[]): string => stack.write(name, csv(rows));
const total = (space: Space): Promise<unknown> =>
  space.value('SELECT sum(total_wei) FROM monthly_transactions');

t.test('a file that is removed while its load goes on can be loaded again', async (t) => {
  const space = open();
  const first = file('first.csv', [transaction(1, { value: 1000 })]);
  const load = space.start(['ingest', first, '-']);
  load.child.stdin.write(csv([transaction(2, { value: 5 })]));
  await waitUntil(async () => (await total(space).catch(() => '')) === '1005', 60_000);
  await space.weir('remove', first);
  // Loads and removals are dated to the second.
  const removedAt = await space.value('SELECT now()');
  await waitUntil(async () => (await space.value('SELECT now()')) !== removedAt, 5000);
  load.child.stdin.end();
  await load.succeeded();
  await space.weir('ingest', first);
  t.equal(await total(space), '1005');
});

t.test('a row that a retry stored is taken out by a retry, and is rejected again', async (t) => {
  const space = open();
  const path = file(
    'doubt.csv',
    [1, 2, 3, 4, 5, 6].map((id) => transaction(id, { value: id === 3 ? '21,000' : 5 })),
  );
  const thenRetry = async (command: string): Promise<unknown[]> => {
    await space.weir(command, path);
    const listed = await space.value('SELECT count() FROM rejects');
    await space.weir('rejects', '--retry', '--decimal-mark', '.');
    return [listed, await total(space)];
  };
  t.strictSame(await thenRetry('ingest'), ['1', '21025']);
  t.strictSame(await thenRetry('remove'), ['1', '0']);
  t.strictSame(await thenRetry('ingest'), ['1', '21025']);
});

t.test(
  'transfers with no time are removed without their blocks, and --strict fails to load them',
  async (t) => {
    const space = open();
    const blocks = file('blocks.csv', [
      { number: 1001, miner: addressOf(1), size: 5, timestamp: MARCH_2017 },
    ]);
    const timeless = stack.write('transfers.csv', etlFile([tokenTransfer(1)]).replace(/,\w+$/gm, ''));
    t.match((await space.weir('ingest', blocks, timeless)).stdout, 'token_transfers: 1 read, 1 new');
    await space.weir('remove', blocks);
    t.equal((await space.weir('remove', timeless)).stdout, 'token_transfers: 1 removed\n');
    t.match(await space.attempt('ingest', timeless, '--dataset', 'token_transfers', '--strict'), {
      code: 1,
      stdout: /all the token_transfers were skipped/,
    });
  },
);

t.test('a removal says how many of its transactions another source gave too', async (t) => {
  const space = open();
  const [first, second] = [
    [1, 2, 3],
    [2, 3, 4],
  ].map((ids) =>
    file(
      `${ids[0]}.csv`,
      ids.map((id) => transaction(id)),
    ),
  ) as [string, string];
  await space.weir('ingest', first, second);
  t.match(
    (await space.weir('remove', second)).stderr,
    /2 of the removed transactions had come from another source/,
  );
  await space.weir('ingest', second);
  t.notMatch(
    (await space.weir('remove', second)).stderr,
    /another source/,
    'but not of copies that went before',
  );
});
