import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { encodeAbiParameters, pad, stringToHex } from 'viem';
import { listen } from '#weir/support/http.js';
import { waitUntil } from '#weir/support/time.js';
import { emitting, startAnvil, tokenCode } from '../support/anvil.js';
import { needsKafka, needsRealData, realData } from '../support/needs.js';
import { serveRpc, type NodeBlock } from '../support/node.js';
import { Proxy } from '../support/proxy.js';
import { addressOf } from '../support/samples.js';
import { eventOf, tokenTransfer } from '../support/tokens.js';
import { Stack, type Space } from '../support/stack.js';

const stack = await Stack.shared({ kafka: !(await needsKafka()).skip });
t.teardown(() => stack.close());
const quickly = ['--poll-interval', '0.1'];

/** Deploys code that compares one selector, a9059cbb, and always reverts. */
const DEPLOYMENT = '0x6c600063a9059cbb1460006000fd600052600d6013f3';

async function contents({ query }: Space): Promise<string[]> {
  const views = [
    'transactions',
    'blocks',
    'contracts',
    'rejects',
    'monthly_transactions',
    'monthly_gas',
    'monthly_fees',
    'top_contracts',
    'top_miners',
    'block_overhead',
    'contract_activity',
  ];
  const rows = await Promise.all(views.map((view) => query(`SELECT * FROM ${view}`)));
  return rows
    .flat()
    .map((row) => JSON.stringify(row))
    .sort();
}

t.test('against anvil', async (t) => {
  const { url, rpc, from, to, send, head, stop } = await startAnvil();
  t.teardown(stop);

  await send({ to, value: '0xde0b6b3a7640001' });
  const { contractAddress } = await send({ data: DEPLOYMENT });
  await send({ to: contractAddress, value: '0x5' });
  await send({ data: '0x60006000fd' });

  const space = stack.space();
  const follow = ['follow', '--rpc', url, '--confirmations', '0', ...quickly];
  const first = space.start([...follow, '--from-block', '0']);
  const blocks = (): Promise<unknown> => space.value('SELECT count() FROM blocks').catch(() => 0);
  t.ok(await waitUntil(async () => (await blocks()) === '5', 90_000));
  await rpc('anvil_mine', '0x40');
  await waitUntil(async () => Number(await blocks()) > 5, 30_000);
  await rpc('anvil_mine', '0x40');
  await first.stop('SIGKILL');
  await send({ to, value: '0x2' });
  await space.weir(...follow, '--to-block', String(await head()));

  t.strictSame(
    await space.query('SELECT count() AS n, max(number) AS last FROM blocks'),
    [{ n: '134', last: 133 }],
    'no gap after a kill',
  );
  t.match(await space.query('SELECT * FROM transactions ORDER BY block_number'), [
    { to_address: to, value: '1000000000000000001', receipt_status: 1, receipt_gas_used: '21000' },
    { to_address: null, receipt_contract_address: contractAddress, receipt_status: 1 },
    { to_address: contractAddress, value: '5', receipt_status: 0 },
    { to_address: null, receipt_status: 0 },
    { value: '2' },
  ]);
  t.equal(await space.value('SELECT sum(total_wei) FROM monthly_transactions'), '1000000000000000003');
  t.strictSame(await space.query('SELECT address, function_sighashes FROM contracts'), [
    { address: contractAddress, function_sighashes: ['0xa9059cbb'] },
  ]);
  t.match(await space.query('SELECT * FROM top_contracts'), [{ transactions: '1', received_wei: '0' }]);

  await t.test('from the head, a contract that was deployed earlier is ranked', async (t) => {
    const asked: string[] = [];
    const proxy = await Proxy.to(url);
    t.teardown(() => proxy.close());
    proxy.tamper = (chunk) => {
      for (const [, address] of chunk.toString().matchAll(/"eth_getCode","params":\["(\w+)"/g))
        asked.push(address!);
    };
    const late = stack.space();
    const snapshot = await rpc('evm_snapshot');
    for (const last of [135, 137]) {
      const run = late.start(['follow', '--rpc', proxy.url, '--confirmations', '0', ...quickly]);
      await run.printed(/Following/);
      await send({ to: contractAddress });
      await send({ to, value: '0x1' });
      await waitUntil(async () => (await late.value('SELECT max(number) FROM blocks')) === last, 60_000);
      await run.stop();
    }
    await rpc('evm_revert', snapshot);
    t.match(await late.query('SELECT * FROM top_contracts'), [
      { address: contractAddress, transactions: '2' },
    ]);
    t.strictSame(
      asked.sort(),
      [contractAddress, to].sort(),
      'each address is asked about once, across a restart',
    );
  });

  const finalized = stack.space({ WEIR_NO_KAFKA: '1' });
  const up = finalized.start(['up', '--rpc', url, ...quickly]);
  t.ok(
    Number(await up.printed(/from block (\d+)/)) < (await head()),
    'by default it stays with finalized blocks',
  );
  t.equal((await up.stop()).code, 0);

  /** Compares with a database that only ever saw the final chain. */
  const equalsFreshLoad = async (what: string): Promise<void> => {
    const fresh = stack.space({ WEIR_NO_KAFKA: '1' });
    await fresh.weir(...follow, '--from-block', '0', '--to-block', String(await head()));
    t.strictSame(await contents(space), await contents(fresh), what);
  };
  const snapshot = await rpc('evm_snapshot');
  await send({ to: contractAddress, value: '0x3' });
  await send({ data: DEPLOYMENT });
  await space.weir(...follow, '--to-block', '135');
  await rpc('evm_revert', snapshot);
  await send({ to, value: '0x4' });
  await send({ to, value: '0x4' });
  const live = space.start(follow);
  await live.printed(/reorganised at block 134. Replacing 2 blocks/);
  await send({ to, value: '0x9' });
  await waitUntil(async () => (await blocks()) === '137', 60_000);
  await rpc('anvil_reorg', 3, [[{ from, to, value: '0x7' }, 1]]);
  const isReplaced = async (): Promise<boolean> =>
    (await space.value('SELECT groupArray(value) = [7] FROM transactions WHERE block_number > 133')) === 1;
  t.ok(await waitUntil(isReplaced, 60_000));
  t.equal((await live.stop()).code, 0);
  await equalsFreshLoad('after a reorganisation while stopped, and one while following');

  await rpc('anvil_reorg', 129, []);
  t.match(await space.attempt(...follow), { code: 1, stderr: /reorganised more than 128 blocks deep/ });
  t.equal(await blocks(), '137', 'and nothing is removed');
});

t.test('tokens, against anvil', async (t) => {
  const { url, rpc, send, head, stop } = await startAnvil();
  const proxy = await Proxy.to(url);
  t.teardown(() => (proxy.close(), stop()));
  const asked: string[] = [];
  proxy.tamper = (chunk) => {
    for (const [, address] of chunk.toString().matchAll(/"to":"(\w+)","data":"0x95d89b41"/g))
      asked.push(address!);
  };
  const abi = (text: string): string => encodeAbiParameters([{ type: 'string' }], [text]);
  const hostile = '<img src=x>\u001b[2J\n\u202e"\'';
  const codes = {
    coin: tokenCode(abi(hostile)),
    art: tokenCode(pad(stringToHex('ART'), { dir: 'right' })),
    editions: tokenCode(abi('ED')),
    // A reason that a node's own refusal could have.
    shy: tokenCode(`0x08c379a0${abi('rate limit exceeded').slice(2)}`, true),
    orphan: tokenCode(abi('GONE')),
  };
  for (const [name, code] of Object.entries(codes)) await rpc('anvil_setCode', addressOf(name), code);
  const emit = (name: string, ...changes: Parameters<typeof tokenTransfer>[1][]): Promise<unknown> =>
    send({ to: addressOf(name), data: emitting(eventOf(changes.map((each) => tokenTransfer(1, each)))) });

  const space = stack.space();
  const follow = async (into = space, ...flags: string[]): Promise<string> =>
    (
      await into.weir(
        'follow',
        '--rpc',
        proxy.url,
        '--confirmations',
        '0',
        '--from-block',
        '0',
        '--to-block',
        String(await head()),
        ...flags,
      )
    ).stdout;
  const ranked = async (): Promise<unknown[][]> =>
    (
      await space.query(
        'SELECT symbol, standard, transfers, volume, decimals FROM top_tokens ORDER BY volume',
      )
    ).map(Object.values);
  await emit('coin', { value: 2_500_000 });
  await emit('art', { standard: 'erc721', token_id: 77 });
  await emit('editions', ...[2, 3].map((value) => ({ standard: 'erc1155', token_id: 9, value })));
  await emit('shy', { value: 40 });
  await send({ to: addressOf('coin'), data: emitting({ topics: ['0x1', '0x2', '0x3'], data: '0x' }) });
  t.match(
    await follow(),
    /token_transfers: 5 read, 5 new[^]*tokens: 4 read[^]*skipped: 1 logs that are no token transfer/,
  );
  const before = [
    ['ART', 'erc721', '1', '1', null],
    ['ED', 'erc1155', '2', '5', null],
    [null, 'erc20', '1', '40', null],
    [hostile, 'erc20', '1', '2500000', 6],
  ];
  t.strictSame(await ranked(), before);

  const snapshot = await rpc('evm_snapshot');
  await emit('coin', { value: 1 });
  await emit('orphan', { value: 9 });
  await follow();
  t.strictSame(
    await ranked(),
    before.toSpliced(2, 0, ['GONE', 'erc20', '1', '9', 6]).with(4, [hostile, 'erc20', '2', '2500001', 6]),
  );
  t.strictSame(
    asked.toSorted(),
    Object.keys(codes).map(addressOf).sort(),
    'each token is asked once, across a restart',
  );
  await rpc('evm_revert', snapshot);
  await rpc('anvil_mine', '0x3');
  await follow();
  t.strictSame(await ranked(), before, 'a reorganisation takes its transfers back');
  t.equal(await space.value('SELECT count() FROM tokens'), '4', 'and the token that only it had');

  t.notMatch(await follow(stack.space({ WEIR_NO_KAFKA: '1' }), '--no-tokens'), /token|logs/);
  t.equal(asked.length, 5);
});

t.test('against recorded reorganisations', needsRealData(), async (t) => {
  for (const name of readdirSync(realData('reorgs'))) {
    const answers = gunzipSync(readFileSync(realData(`reorgs/${name}`)))
      .toString()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line) as { method: string; result: NodeBlock })
      .filter(({ method }) => method.startsWith('eth_getBlockBy'));
    const byHash = new Map(answers.map(({ result }) => [result.hash, result]));
    const chainTo = (tip?: NodeBlock): NodeBlock[] =>
      tip ? [...chainTo(byHash.get(tip.parentHash)), tip] : [];
    const tips = answers
      .filter(({ method }) => method.endsWith('Number'))
      .map(({ result }) => result)
      .filter(
        (tip, index, all) =>
          all[index + 1]?.parentHash !== tip.hash || all[index - 1]?.hash !== tip.parentHash,
      );
    const first = Number(tips[0]!.number);
    // The node's chain ends at a block that the recorded follower was given. Once weir has taken that block
    // and looks at it again, the node moves on to the last before the next fork, or across that fork.
    let at = 0;
    const node = await serveRpc((method, [number, whole]) => {
      if (method === 'eth_chainId') return '0x89';
      if (method === 'eth_blockNumber') return tips[at]!.number;
      if (method !== 'eth_getBlockByNumber') return undefined;
      const block = chainTo(tips[at]).find((each) => each.number === number) ?? null;
      if (block === tips[at] && !whole && taken.has(block.hash)) at = Math.min(at + 1, tips.length - 1);
      if (block && whole) taken.add(block.hash);
      return block;
    });
    const taken = new Set<string>();
    t.teardown(() => node.close());

    const [followed, fresh] = [stack.space(), stack.space({ WEIR_NO_KAFKA: '1' })];
    const range = ['--from-block', String(first), '--to-block', String(Number(tips.at(-1)!.number))];
    const follow = ['follow', '--rpc', node.url, '--confirmations', '0', '--no-receipts', ...range];
    const run = await followed.weir(...follow, '--poll-interval', '0.01');
    t.equal(run.stderr.match(/was reorganised/g)?.length, name.includes('watch3') ? 2 : 1, name);
    t.notMatch((await fresh.weir(...follow)).stderr, 'reorganised');
    t.strictSame(await contents(followed), await contents(fresh));
  }
});

t.test('against real blocks behind a rate limit', needsRealData(), async (t) => {
  const folder = realData('rpc-blocks');
  type Block = { number: string; hash: string; transactions: { hash: string }[] };
  // The blocks are far apart, so they are served as a chain of their own, numbered from 0.
  const real = readdirSync(folder).map(
    (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')) as Block,
  );
  // Block 0 can have no transactions, so the empty one goes first.
  real.sort((a, b) => Number(a.transactions.length > 0) - Number(b.transactions.length > 0));
  const blocks = real.map((block, index): Block => {
    const number = `0x${index.toString(16)}`;
    return {
      ...block,
      number,
      transactions: block.transactions.map((each) => ({ ...each, blockNumber: number })),
    };
  });
  let [requests, limited, withheld] = [0, 0, false];
  const server = createServer((request, response) => {
    void json(request).then((call) => {
      const { id, method, params } = call as { id: number; method: string; params: [string] };
      const reply = (body: object): void =>
        void response
          .setHeader('Content-Type', 'application/json')
          .end(JSON.stringify({ jsonrpc: '2.0', id, ...body }));
      if (request.url !== '/v2/secret-key') return response.writeHead(401).end(`bad key in ${request.url}`);
      if (method !== 'eth_getTransactionReceipt' && ++requests % 4 === 0)
        return (limited++, response.writeHead(429).end('slow down'));
      if (method === 'eth_chainId') return reply({ result: '0x1' });
      if (method === 'eth_getTransactionReceipt')
        return reply({ result: { transactionHash: params[0], status: '0x1' } });
      // The last blocks' receipts have to be asked for one by one.
      if (method === 'eth_getBlockReceipts' && Number(params[0]) < blocks.length - 2) {
        const { transactions } = blocks[Number(params[0])]!;
        return reply({ result: transactions.map(({ hash }) => ({ transactionHash: hash, status: '0x1' })) });
      }
      if (method !== 'eth_getBlockByNumber')
        return reply({ error: { code: -32601, message: 'the method does not exist' } });
      if (params[0] === '0x5' && !withheld) return ((withheld = true), reply({ result: null }));
      return reply({ result: params[0] === 'finalized' ? blocks.at(-1) : blocks[Number(params[0])] });
    });
  });
  const node = await listen(server, '127.0.0.1', 0);
  t.teardown(() => node.close());

  const [followed, ingested] = [stack.space(), stack.space()];
  const range = ['--from-block', '0', '--to-block', String(blocks.length - 1), ...quickly];
  const run = await followed.weir('follow', '--rpc', `${node.url}/v2/secret-key`, ...range);
  await ingested.weir('ingest', folder);
  t.ok(limited > 5 && withheld);
  for (const view of ['monthly_transactions', 'monthly_gas', 'top_miners', 'block_overhead']) {
    const rows = await ingested.query(`SELECT * FROM ${view}`);
    t.ok(rows.length > 0);
    t.strictSame(await followed.query(`SELECT * FROM ${view}`), rows, view);
  }
  const refused = await followed.attempt('follow', '--rpc', `${node.url}/v2/secret-typo`, ...range);
  t.match(refused, { code: 1, stderr: /HTTP 401/ });
  t.notMatch(
    run.output + refused.output + JSON.stringify(await followed.query('SELECT * FROM log_meta')),
    'secret',
  );
});
