import t from 'tap';
import { startAnvil } from '../support/anvil.js';
import { balanceChanges, type Changes } from '../support/balances.js';
import { NodeError, ForkingChain, serveRpc } from '../support/node.js';
import { addressOf, ETHER, hashOf, seeded } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { STORED_TRANSFERS, transfersOf } from '../support/traces.js';

const stack = await Stack.shared({ shards: 2 });
t.teardown(() => stack.close());

const push = (address: string): string => `73${address.slice(2)}`;
const NO_DATA = '6000600060006000';
/** Sends `wei`, which is code that pushes an amount, and drops the outcome. */
const pay = (to: string, wei: string): string => `${NO_DATA}${wei}${push(to)}5af150`;
const [ALL, HALF, SEVEN] = ['34', '60023404', '6007'];
const REVERT = '60006000fd';
/** Makes a contract with half the value, from a constructor of up to 32 bytes. */
const create = (code: string): string => `7f${code.padEnd(64, '0')}600052` + `60206000${HALF}f050`;

const [ALICE, BOB] = [addressOf('alice'), addressOf('bob')];
const at = addressOf;
const CODE: Record<string, string> = {
  forwards: pay(ALICE, HALF) + pay(BOB, SEVEN) + pay(BOB, SEVEN),
  'reverts after paying': pay(ALICE, ALL) + REVERT,
  'carries on after that': pay(at('reverts after paying'), HALF) + pay(BOB, SEVEN),
  delegates: `${NO_DATA}${push(at('forwards'))}5af450`,
  creates: create('00'),
  'creates one that burns its Ether': create('30ff'),
  'creates one that leaves its Ether': create(`${push(BOB)}ff`),
  selfdestructs: `${push(ALICE)}ff`,
  'is its own heir': '30ff',
  'calls one that is its own heir': pay(at('is its own heir'), HALF),
};

t.test(
  'on anvil, each change of balance is the chain’s own, by both methods and after a reorganisation',
  async (t) => {
    const anvil = await startAnvil();
    t.teardown(anvil.stop);
    for (const [name, code] of Object.entries(CODE))
      await anvil.rpc('anvil_setCode', at(name), `0x${code}00`);
    await anvil.rpc('anvil_setCoinbase', at('miner'));
    await anvil.rpc('evm_mine');
    const start = await anvil.head();
    const callAll = async (wei: bigint): Promise<void> => {
      const value = `0x${wei.toString(16)}`;
      for (const name of Object.keys(CODE)) await anvil.send({ to: at(name), value });
      await anvil.send({ data: `0x${pay(ALICE, HALF)}00`, value });
    };

    const asked: string[] = [];
    const geth = await serveRpc((method, params) => {
      asked.push(method);
      return method === 'trace_block' ? undefined : anvil.rpc(method, ...params);
    });
    t.teardown(() => geth.close());
    const followers = [anvil.url, geth.url].map((url) => ({ url, space: stack.space() }));

    async function check(when: string): Promise<void> {
      const head = await anvil.head();
      for (const { url, space } of followers) {
        const range = ['--from-block', String(start + 1), '--to-block', String(head)];
        await space.weir('follow', '--rpc', url, '--traces', '--confirmations', '0', ...range);
        const [view, flows] = await balanceChanges(space);
        const listed = (await space.query('SELECT address FROM balance_changes')).map(({ address }) =>
          String(address),
        );
        const due: Changes = {};
        for (const address of new Set([
          ...listed,
          ...Object.keys(CODE).map(at),
          ALICE,
          BOB,
          at('miner'),
          anvil.from!,
        ])) {
          const [before, after] = await Promise.all(
            [start, head].map((block) =>
              anvil.rpc<string>('eth_getBalance', address, `0x${block.toString(16)}`),
            ),
          );
          if (before !== after) due[address] = String(BigInt(after!) - BigInt(before!));
        }
        t.ok(Object.keys(due).length >= 10);
        t.strictSame(
          [view, flows],
          [due, due],
          `${when}, by ${url === geth.url ? 'callTracer' : 'trace_block'}`,
        );
      }
    }

    await callAll(ETHER + 1n);
    const fork = await anvil.rpc('evm_snapshot');
    await callAll(2n * ETHER + 3n);
    await check('at first');
    await anvil.rpc('evm_revert', fork);
    await callAll(3n * ETHER + 5n);
    await anvil.rpc('evm_mine');
    await check('after a reorganisation');
    t.ok(asked.includes('debug_traceBlockByHash'));
  },
);

t.test("where the traces have no rewards, Ethereum's are worked out from the uncles", async (t) => {
  const chain = new ForkingChain(7_280_016, seeded(1));
  chain.mine(1, 1);
  const block = chain.records.blocks[0]!;
  const node = await chain.serve((method) => {
    const header = { ...block, number: '0x6f1590', parentHash: hashOf(0), transactions: [] };
    return {
      eth_chainId: '0x1',
      trace_block: new NodeError(-32601, 'no such method'),
      eth_getBlockByNumber: { ...header, uncles: [hashOf(1), hashOf(2)] },
      eth_getUncleByBlockHashAndIndex: { miner: ALICE, number: '0x6f158e' },
    }[method];
  });
  t.teardown(() => node.close());
  const space = stack.space();
  await space.weir(
    'follow',
    '--rpc',
    node.url,
    '--traces',
    '--from-block',
    '7280016',
    '--to-block',
    '7280016',
  );
  const due = { [block.miner!]: '2125000000000000000', [ALICE]: '3000000000000000000' };
  t.strictSame(await balanceChanges(space), [due, due]);
});

t.test('--traces fills in the blocks that were followed without, and needs a node that traces', async (t) => {
  const chain = new ForkingChain(100, seeded(2));
  chain.mine(6);
  let [traces, wasEmpty] = [false, false];
  const node = await chain.serve((method) => {
    if (!/trace/.test(method)) return undefined;
    if (!traces) return new NodeError(-32601, 'no such method');
    // As anvil answers for a block that it does not have yet.
    return wasEmpty ? undefined : ((wasEmpty = true), []);
  });
  t.teardown(() => node.close());
  const space = stack.space();
  const follow = [
    'follow',
    '--rpc',
    node.url,
    '--from-block',
    '100',
    '--to-block',
    '105',
    '--poll-interval',
    '0.1',
  ];
  await space.weir(...follow);
  t.match(await space.attempt(...follow, '--traces'), {
    code: 1,
    stderr:
      /does not serve the traces of block 10\d \(trace_block at .*; debug_traceBlockByHash at [^]*leave out --traces/,
  });
  traces = true;
  await space.weir(...follow, '--traces');
  t.strictSame(await space.value(STORED_TRANSFERS), transfersOf(chain.records.transactions));
});
