// `weir follow` against a synthetic node that answers as real ones do on a bad day.
import t, { type Test } from 'tap';
import { waitUntil } from '#weir/support/time.js';
import type { Command } from '../support/command.js';
import { ForkingChain, NodeError, serveRpc, type Answer } from '../support/node.js';
import { differences, viewsOf } from '../support/reference.js';
import { addressOf, csv, hashOf, seeded } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

const ACCOUNTS = Array.from({ length: 30 }, (_, id) => addressOf(id));

function newChain(): ForkingChain {
  const chain = new ForkingChain(100, seeded(3), ACCOUNTS);
  chain.mine(30);
  return chain;
}

async function follow(
  t: Test,
  space: Space,
  chain: ForkingChain,
  override: Answer,
  ...flags: string[]
): Promise<Command> {
  const node = await chain.serve(override);
  t.teardown(() => node.close());
  const range = ['--from-block', String(chain.first), '--to-block', String(chain.head)];
  return space.attempt('follow', '--rpc', node.url, '--poll-interval', '0.05', ...range, ...flags);
}

const wrongIn = (space: Space, chain: ForkingChain): Promise<string[]> =>
  differences(space.query, viewsOf({ ...chain.records, scams: [] }));

t.test('passing errors are waited out, and cost no receipt and no contract', async (t) => {
  const limits = [
    new NodeError(-32000, 'slow down', 429, { 'Retry-After': '1' }),
    new NodeError(-32000, 'no back end', 503),
    new NodeError(-32007, '15/second request limit reached'),
    new NodeError(-32012, 'credits limited to 6000/sec'),
    new NodeError(-32000, 'block not found'),
  ];
  const errors: Record<string, NodeError[]> = {
    eth_getBlockByNumber: [...limits],
    eth_getBlockReceipts: [
      new NodeError(-32603, 'internal error'),
      new NodeError(-32601, 'no such method'),
      new NodeError(-32000, 'transaction indexing is in progress'),
      ...limits.slice(1),
    ],
    eth_getCode: [new NodeError(-32601, 'no such method'), ...limits.slice(1)],
  };
  const calls: { method: string; at: number }[] = [];
  const [space, chain] = [stack.space(), newChain()];
  const run = await follow(t, space, chain, (method) => {
    calls.push({ method, at: performance.now() });
    return errors[method]?.shift();
  });
  t.match(run, { code: 0 });
  t.strictSame(Object.values(errors).flat(), [], 'each was met');
  t.ok(calls[2]!.at - calls[1]!.at >= 990, 'Retry-After is kept to');
  t.notOk(calls.some(({ method }) => method === 'eth_getTransactionReceipt'));
  t.strictSame(await wrongIn(space, chain), []);
});

t.test('a block whose receipts are refused, and a node that takes only small batches', async (t) => {
  const [space, chain] = [stack.space(), newChain()];
  const { transactions } = chain.records;
  const refused = transactions[0]!.block_number;
  const singly: unknown[] = [];
  const batches: number[] = [];
  const run = await follow(t, space, chain, (method, [first], batch) => {
    if (batch > 8) return new NodeError(-32600, 'batch too large', 400);
    batches.push(batch);
    if (method === 'eth_getTransactionReceipt') singly.push(first);
    if (method === 'eth_getBlockReceipts' && Number(first) === Number(refused))
      return new NodeError(-32603, 'internal error');
    // An account that delegates, by EIP-7702.
    return method === 'eth_getCode' && first === ACCOUNTS[1] ? `0xef0100${'11'.repeat(20)}` : undefined;
  });
  t.match(run, { code: 0 });
  t.strictSame(
    singly.sort(),
    transactions.flatMap((row) => (row.block_number === refused ? row.hash : [])).sort(),
    'only that block is asked for a transaction at a time',
  );
  t.ok(transactions.some((row) => row.to_address === ACCOUNTS[1]));
  t.strictSame(await wrongIn(space, chain), []);
});

t.test('what waiting cannot mend stops it, with the way on', async (t) => {
  const [space, chain] = [stack.space(), newChain()];
  const pruned = new NodeError(4444, 'pruned history unavailable');
  t.match(await follow(t, space, chain, (_, [number]) => (number === '0x64' ? pruned : undefined)), {
    code: 1,
    stderr: /pruned history unavailable\nStart at a later block/,
  });
  const lacking: Answer = (method) =>
    /Receipt|Code/.test(method) ? new NodeError(-32601, 'no such method') : undefined;
  t.match(await follow(t, space, chain, lacking), { code: 1, stderr: /not its receipts[^]*--no-receipts/ });
  t.equal(
    await space.value('SELECT count() FROM transactions'),
    '0',
    'nothing is stored without its receipt',
  );
  const run = await follow(t, space, chain, lacking, '--no-receipts');
  t.match(run, { code: 0, stderr: /warning: eth_getCode .* stay unknown/ });
});

t.test('contracts that were found through orphaned blocks go with them', async (t) => {
  const [space, chain] = [stack.space(), newChain()];
  const asked: unknown[] = [];
  let batched = false;
  const node = await chain.serve((method, [address], batch) => {
    if (method === 'eth_getCode') asked.push(address);
    batched ||= batch > 1;
  });
  t.teardown(() => node.close());
  const live = space.start([
    'follow',
    '--rpc',
    node.url,
    '--confirmations',
    '0',
    '--from-block',
    '100',
    '--poll-interval',
    '0.1',
  ]);
  const settled = async (): Promise<string[]> => {
    await waitUntil(
      () =>
        wrongIn(space, chain).then(
          ({ length }) => length === 0,
          () => false,
        ),
      60_000,
    );
    return wrongIn(space, chain);
  };
  t.strictSame(await settled(), []);
  t.ok(batched && new Set(asked).size === asked.length, 'each address was asked about once, in batches');

  const called = (): string[] =>
    chain.records.transactions.flatMap(({ to_address: to }) => (to && !ACCOUNTS.includes(to) ? to : []));
  const before = called();
  chain.reorganise(25, 26);
  const orphaned = before.filter((address) => !called().includes(address));
  t.ok(orphaned.length > 0 && orphaned.length < before.length, 'some are called again, and some are not');
  t.strictSame(await settled(), []);
  t.equal((await live.stop()).code, 0);

  asked.length = 0;
  const without = stack.space();
  await without.weir('ingest', stack.write('c.csv', csv([{ address: called()[0]!, is_erc20: 1 }])));
  await without.weir('follow', '--rpc', node.url, '--from-block', '100', '--to-block', '130');
  t.ok(asked.length > 0 && !asked.includes(called()[0]), 'a contract that is loaded is not asked about');
});

t.test('creations from before Byzantium, whose code has since gone', async (t) => {
  const CODE = '0x63a9059cbb14';
  // What each used of 100 gas, and its code at its own block.
  const creations: Record<string, [number, unknown]> = {
    'known to an archive': [60, CODE],
    'too old for the node': [60, new NodeError(-32000, 'missing trie node 0x12 (path )')],
    failed: [100, '0x'],
  };
  const transactions = Object.entries(creations).map(([name, [used]]) => ({
    ...{
      hash: hashOf(name),
      blockNumber: '0x5',
      from: addressOf(1),
      to: null,
      value: '0x0',
      gas: '0x64',
      r: '0x1',
    },
    ...{
      transactionHash: hashOf(name),
      root: hashOf(0),
      gasUsed: `0x${used.toString(16)}`,
      contractAddress: addressOf(name),
    },
  }));
  const block = {
    number: '0x5',
    hash: hashOf(5),
    parentHash: hashOf(4),
    timestamp: '0x58000000',
    miner: addressOf(2),
    transactions,
  };
  const node = await serveRpc((method, [address, at]) => {
    if (method === 'eth_getCode')
      return at === 'latest'
        ? '0x'
        : Object.entries(creations).find(([name]) => addressOf(name) === address)![1][1];
    return { eth_chainId: '0x1', eth_getBlockByNumber: block, eth_getBlockReceipts: transactions }[method];
  });
  t.teardown(() => node.close());
  const space = stack.space();
  const { stderr } = await space.weir('follow', '--rpc', node.url, '--from-block', '5', '--to-block', '5');
  t.equal(stderr.match(/warning: These receipts have no status/g)?.length, 1);
  t.strictSame(await space.query('SELECT address, bytecode FROM contracts ORDER BY bytecode'), [
    { address: addressOf('known to an archive'), bytecode: CODE },
    { address: addressOf('too old for the node'), bytecode: null },
  ]);
});

t.test(
  'with no block named, neither a null for the finalized one nor a node that is syncing starts it at block 0',
  async (t) => {
    const chain = newChain();
    const firstBlock = async (override: Answer, ...flags: string[]): Promise<unknown> => {
      const [space, node] = [stack.space(), await chain.serve(override)];
      t.teardown(() => node.close());
      const run = await space.attempt(
        'follow',
        '--rpc',
        node.url,
        '--poll-interval',
        '0.05',
        '--to-block',
        '129',
        ...flags,
      );
      return run.code === 0 ? space.value('SELECT min(number) FROM blocks') : run.stderr;
    };
    const nullFor =
      (times: number): Answer =>
      (_, [tag]) =>
        tag === 'finalized' && times-- > 0 ? null : undefined;
    t.equal(await firstBlock(nullFor(1)), 129);
    t.match(await firstBlock(nullFor(Infinity)), /did not find a finalized block[^]*--confirmations/);
    let asked = 0;
    const syncing: Answer = (method) => {
      if (method === 'eth_syncing') return ++asked < 4 && { currentBlock: '0x0' };
      return method === 'eth_blockNumber' && asked < 4 ? '0x0' : undefined;
    };
    t.equal(await firstBlock(syncing, '--confirmations', '0'), 129);
  },
);

t.test('a token whose calls always fail does not stop it', async (t) => {
  const [space, chain] = [stack.space(), newChain()];
  const errors: Record<string, NodeError> = {
    [addressOf('token 3')]: new NodeError(-32000, 'stack limit reached 1024 (1023)'),
    [addressOf('token 4')]: new NodeError(-32000, 'execution aborted (timeout = 5s)'),
  };
  const run = await follow(t, space, chain, (method, [call]) =>
    method === 'eth_call' ? errors[(call as { to: string }).to] : undefined,
  );
  t.match(run, { code: 0, stderr: /refuses to tell the symbol/ });
  t.strictSame(await wrongIn(space, chain), []);
  const stored = (await space.query('SELECT address FROM tokens')).map(({ address }) => address);
  t.strictSame(
    Object.keys(errors).map((address) => stored.includes(address)),
    [true, false],
    'a revert is an answer, and the other token is left for a later run',
  );
});

t.test('blocks and transactions that were removed are followed again, and no others', async (t) => {
  const [space, chain] = [stack.space(), newChain()];
  await follow(t, space, chain, () => undefined);
  const paid = Number(chain.records.transactions.at(-9)!.block_number);
  await space.weir('remove', '--from-block', '103', '--to-block', '105');
  await space.weir(
    'remove',
    '--from-block',
    String(paid),
    '--to-block',
    String(paid),
    '--dataset',
    'transactions',
  );
  const fetched: number[] = [];
  const run = await follow(t, space, chain, (method, [number, isFull]) => {
    if (method === 'eth_getBlockByNumber' && isFull) fetched.push(Number(number));
  });
  t.match(run, { code: 0, stderr: /4 blocks from 103 on had been sent, but removed or lost/ });
  t.strictSame(fetched.sort(), [103, 104, 105, paid]);
  t.strictSame(await wrongIn(space, chain), []);
});

t.test('an address that is paid before it is deployed becomes a contract when it is called', async (t) => {
  const [space, wallet] = [stack.space(), addressOf('wallet')];
  let [head, asked] = [5, 0];
  const blockAt = (number: number): object => ({
    number: `0x${number}`,
    hash: hashOf(number),
    parentHash: hashOf(number - 1),
    timestamp: '0x58000000',
    miner: addressOf(2),
    transactions: [
      {
        hash: hashOf(`to ${number}`),
        blockNumber: `0x${number}`,
        from: addressOf(1),
        to: wallet,
        value: '0x1',
        r: '0x1',
        input: number === 7 ? '0x12345678' : '0x',
      },
    ],
  });
  const node = await serveRpc((method, [tag]) => {
    if (method === 'eth_getCode') return ++asked > 1 ? '0x00' : '0x';
    return method === 'eth_chainId' ? '0x1' : blockAt(Number(tag) || head);
  });
  t.teardown(() => node.close());
  const contracts: unknown[] = [];
  for (; head <= 7; head++) {
    await space.weir(
      'follow',
      '--rpc',
      node.url,
      '--no-receipts',
      '--from-block',
      '5',
      '--to-block',
      String(head),
    );
    contracts.push(await space.value('SELECT count() FROM contracts'));
  }
  t.strictSame(contracts, ['0', '0', '1']);
});
