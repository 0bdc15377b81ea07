// The rankings and the look-up indexes, through races, interruptions and damage. On two shards.
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { migrate } from '#weir/clickhouse/migrate.js';
import type { Store } from '#weir/clickhouse/store.js';
import { verify } from '#weir/clickhouse/verify.js';
import { rowsOf } from '../support/grafana.js';
import { addressOf, ETHER, transaction, type Fields } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { tokenTransfer } from '../support/tokens.js';
import { heldBack, range, repairAll, writeRows } from '../support/writes.js';

const stack = await Stack.shared({ shards: 2 });
t.teardown(() => stack.close());
const recipient = addressOf('recipient');
const listing = { id: 1, name: 'a', category: 'Phishing', address: recipient };

async function open(): Promise<Space> {
  const space = stack.space();
  await migrate(space.store);
  return space;
}

/** Each is of one Ether to `recipient`. */
const pay = (store: Store, from: number, to: number): Promise<unknown> =>
  writeRows(store, 'transactions', range(from, to, { value: ETHER }));

const received = async (space: Space): Promise<number> =>
  Number((await rowsOf(space, 'Address: Ether received', undefined, { address: recipient }))[0]);

const ranked = (space: Space): Promise<unknown> =>
  space.value(`SELECT concat(
      (SELECT sum(transactions) FROM top_contracts), ' calls, ',
      (SELECT intDiv(sum(received_wei), ${ETHER}) FROM top_scams), ' Ether')`);

t.test('the top ten contracts are found outside the largest groups of addresses', async (t) => {
  const space = await open();
  // Twelve groups of thirty contracts with one Ether each, and twelve lone contracts with 10 to 21 Ether.
  const numbers = (length: number): number[] => Array.from({ length }, (_, at) => at);
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');
  const small = numbers(360).map((at) => ({ address: `0xa0${hex(at % 12, 1)}${hex(at, 37)}`, ether: 1 }));
  const lone = numbers(12).map((at) => ({ address: `0x${hex(at * 17, 3)}${hex(1, 37)}`, ether: 10 + at }));
  const contracts = [...small, ...lone];
  const payments = contracts.map(({ address, ether }, id) =>
    transaction(id, { to_address: address, value: String(BigInt(ether) * BigInt(ETHER)) }),
  );
  await writeRows(space.store, 'transactions', payments);
  await writeRows(
    space.store,
    'contracts',
    contracts.map(({ address }) => ({ address })),
  );
  const shown = async (): Promise<string[]> =>
    (await rowsOf(space, 'Contracts: Top ten contracts by Ether received')).map((row) => row.slice(0, 42));
  const leaders = lone.map(({ address }) => address).reverse();
  t.strictSame(await shown(), leaders.slice(0, 10));

  await writeRows(space.store, 'transactions', payments.slice(-4), 'remove');
  t.strictSame(
    await shown(),
    [...leaders.slice(4), small[0]!.address, small[12]!.address],
    'ties go by address',
  );
  t.strictSame(await verify(space.store), []);
});

t.test(
  'a list that is cut short at any step, with a payment in between, leaves exact rankings',
  async (t) => {
    const space = await open();
    let paid = 10;
    await pay(space.store, 0, paid);
    let step: RegExp | undefined;
    const store = heldBack(space, async (query) => {
      if (!step?.test(query)) return;
      step = undefined;
      await pay(space.store, paid, (paid += 10));
      await repairAll(space.store);
      t.strictSame(await verify(space.store), []);
    });
    const contract = (is_erc20: string): Fields[] => [{ address: recipient, is_erc20 }];
    const writes: [RegExp, () => Promise<unknown>][] = [
      [/TABLE changed_agg_contracts/, () => writeRows(store, 'contracts', contract('false'))],
      [/INTO agg_contracts/, () => writeRows(store, 'contracts', contract('true'), 'replace')],
      [/INTO raw_scams/, () => writeRows(store, 'scams', [listing])],
      [/INTO agg_scams/, () => writeRows(store, 'scams', [listing], 'remove')],
      [/INTO agg_scam_tokens/, () => writeRows(store, 'scams', [listing])],
    ];
    for (const [at, write] of writes) {
      step = at;
      await write();
      t.equal(step, undefined, `it was stopped at ${at.source}`);
    }
    t.equal(await ranked(space), '60 calls, 60 Ether');
    t.strictSame(
      await rowsOf(space, 'Contracts: Kinds of contract'),
      ['erc20|1|60|60'],
      'under its latest kind alone',
    );
    await writeRows(space.store, 'contracts', contract('true'), 'remove');
    t.strictSame(await rowsOf(space, 'Contracts: Top ten contracts by Ether received'), []);
    t.strictSame(await verify(space.store), []);
  },
);

t.test('contracts that race their payments are counted once', async (t) => {
  const space = await open();
  const addresses = Array.from({ length: 6 }, (_, id) => addressOf(id));
  const payments = (turn: number): Fields[] =>
    addresses.flatMap((to_address, id) =>
      [0, 1].map((n) => transaction(turn * 100 + id * 2 + n, { to_address })),
    );
  let [turns, isListing] = [0, true];
  const paying = (async () => {
    while (isListing) await writeRows(space.store, 'transactions', payments(turns++));
  })();
  for (const address of addresses) await writeRows(space.store, 'contracts', [{ address }]);
  isListing = false;
  await paying;
  t.strictSame(await space.query('SELECT DISTINCT transactions FROM top_contracts'), [
    { transactions: String(2 * turns) },
  ]);
  t.strictSame(await verify(space.store), []);
});

t.test('a page counts each row once while two indexers race the inserts', async (t) => {
  const space = await open();
  let [begun, ended] = [0, 0];
  const wrong: string[] = [];
  const meanwhile = async (work: () => Promise<unknown>): Promise<void> => {
    while (ended < 200) await work();
  };
  await Promise.all([
    meanwhile(async () => (await pay(space.store, begun, (begun += 20)), (ended = begun))),
    meanwhile(() => buildIndexes(space.store)),
    meanwhile(() => buildIndexes(space.store)),
    meanwhile(async () => {
      const [least, shown] = [ended, await received(space)];
      if (shown < least || shown > begun) wrong.push(`${shown} is not from ${least} to ${begun}`);
    }),
  ]);
  t.strictSame(wrong, []);
  t.not(await space.value('SELECT indexed FROM pipeline_indexes'), '0');
  t.equal(await received(space), 200);
  t.strictSame(await verify(space.store), []);
});

t.test('rows of a batch that began before the index passed it are not missed', async (t) => {
  const space = await open();
  let overtaken = false;
  const slow = heldBack(space, async (query) => {
    if (overtaken || !query.includes('INSERT INTO log_intents')) return;
    overtaken = true;
    await pay(space.store, 100, 120);
    await buildIndexes(space.store);
  });
  await pay(slow, 0, 20);
  t.equal(await received(space), 40);
  await buildIndexes(space.store);
  t.equal(await received(space), 40);
  t.strictSame(await verify(space.store), []);
});

t.test('verify finds damage in a ranking or an index, and --repair mends it', async (t) => {
  const space = await open();
  const { store } = space;
  await pay(store, 0, 40);
  await writeRows(
    store,
    'token_transfers',
    [1, 2, 3, 4, 5, 6].map((id) => tokenTransfer(id)),
  );
  await writeRows(store, 'contracts', [{ address: recipient }]);
  await writeRows(store, 'scams', [listing]);
  t.match((await space.weir('status')).stdout, /Indexed +0% of transactions, 0% of token transfers/);
  await buildIndexes(store);
  t.match((await space.weir('status')).stdout, /Indexed +100% of transactions, 100% of token transfers\n/);

  const damage = {
    agg_contracts: "UPDATE transactions = 1 WHERE level = 'total'",
    agg_scams: "DELETE WHERE level = 'listed'",
    agg_scam_tokens: "UPDATE low = 0 WHERE level = 'month'",
    index_transactions: "DELETE WHERE side = 'to' AND block_number < 1020",
    index_token_transfers: "UPDATE count = 2 WHERE side = 'hash'",
  };
  for (const server of store.shards)
    for (const [table, change] of Object.entries(damage))
      await server.run(`ALTER TABLE ${table} ${change} SETTINGS mutations_sync = 1`);
  t.equal(await ranked(space), '2 calls, 40 Ether', 'the views read the rankings');
  t.equal(await received(space), 20, 'and the pages the index');
  const { code, stdout } = await space.attempt('verify');
  t.equal(code, 1);
  for (const table of Object.keys(damage)) t.match(stdout, `differs: ${table}, `);
  await space.weir('verify', '--repair');
  t.strictSame(await verify(store), []);
  t.strictSame([await ranked(space), await received(space)], ['40 calls, 40 Ether', 40]);
});
