import { readFileSync } from 'node:fs';
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { balanceChanges } from '../support/balances.js';
import { needsRealData, realData } from '../support/needs.js';
import { Stack, type Space } from '../support/stack.js';

interface Figures {
  transfers: number;
  wei: string;
  top: [address: string, wei: string][];
}

const pathOf = (name: string): string => realData(`traces/${name}`);
const readJson = <T>(name: string): T => JSON.parse(readFileSync(pathOf(name), 'utf8')) as T;

async function figuresOf(space: Space): Promise<Figures> {
  const [total] = await space.query('SELECT count() AS transfers, sum(value) AS wei FROM internal_transfers');
  const top = await space.query(
    'SELECT to_address, sum(value) AS wei FROM internal_transfers GROUP BY 1 ORDER BY wei DESC, to_address LIMIT 3',
  );
  return {
    transfers: Number(total!.transfers),
    wei: String(total!.wei),
    top: top.map((row) => [String(row.to_address), String(row.wei)]),
  };
}

t.test('real traces', needsRealData(), async (t) => {
  const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
  t.teardown(() => Promise.all([stack.close(), sharded.close()]));

  await t.test(
    'each file gives its known figures, or says that it cannot be placed in a block',
    async (t) => {
      const space = stack.space();
      for (const [name, figures] of Object.entries(readJson<Record<string, Figures>>('expected.json'))) {
        const { output } = await space.weir('ingest', pathOf(name), '--timestamp', '2024-01-01', '--strict');
        if (/^geth\/|\/call_tracer|replay_with/.test(name)) {
          t.match(output, 'cannot be placed in a block', name);
          t.equal((await figuresOf(space)).transfers, 0);
        } else t.strictSame(await figuresOf(space), figures, name);
        if (name.includes('old-geth'))
          t.match(output, /1 selfdestructs with no address or amount.*Ether is missing/);
        for (const server of space.store.shards)
          for (const table of ['raw_traces', 'history_traces', 'log_calls', 'log_unplaced'])
            await server.run(`TRUNCATE TABLE ${table}`);
      }
    },
  );

  const [block, receipts, flat, nested] = ['block', 'receipts', 'trace_block', 'call_tracer'].map((name) =>
    pathOf(`whole/*/${name}.json.gz`),
  ) as [string, string, string, string];
  const truth = new Map<string, bigint>();
  for (const number of [17034869, 19933122]) {
    for (const [address, { change }] of Object.entries(
      readJson<Record<string, { change: string }>>(`truth/${number}.json`),
    ))
      truth.set(address, (truth.get(address) ?? 0n) + BigInt(change));
  }
  const due = Object.fromEntries(
    [...truth].flatMap(([address, wei]) => (wei ? [[address, String(wei)]] : [])),
  );

  const orders: Record<string, string[][]> = {
    'callTracer, which waits for its transactions': [[nested], [receipts], [block]],
    'trace_block, which waits for its time': [[flat], [block], [receipts]],
    'both in one command': [[nested, flat, receipts, block]],
    'one after the other': [[block, receipts], [nested], [flat]],
  };
  for (const [name, commands] of Object.entries(orders)) {
    await t.test(`two whole blocks give the chain's own changes of balance, from ${name}`, async (t) => {
      const space = (name.startsWith('callTracer') ? sharded : stack).space();
      for (const files of commands) await space.weir('ingest', ...files, '--strict');
      t.strictSame(await balanceChanges(space), [due, due]);
      await buildIndexes(space.store);
      t.strictSame(await balanceChanges(space), [due, due], 'and once they are indexed');
      t.equal(await space.value('SELECT count() FROM internal_transfers'), '45');
    });
  }
});
