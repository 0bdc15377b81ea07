import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import t from 'tap';
import { freePort } from '#weir/local/ports.js';
import { listen } from '#weir/support/http.js';
import { waitUntil } from '#weir/support/time.js';
import { ROOT } from '../support/command.js';
import { needsKafka, needsRealData, realData } from '../support/needs.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared({ kafka: !(await needsKafka()).skip });
t.teardown(() => stack.close());
const quickly = ['--poll-interval', '0.1'];

t.test('against anvil', async (t) => {
  const port = await freePort();
  const binary = join(
    ROOT,
    `node_modules/@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}/bin/anvil`,
  );
  const anvil = spawn(binary, ['--host', '127.0.0.1', '--port', String(port), '--slots-in-an-epoch', '1'], {
    stdio: 'ignore',
  });
  t.teardown(() => void anvil.kill());
  const url = `http://127.0.0.1:${port}`;
  async function rpc<T>(method: string, ...params: unknown[]): Promise<T> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
    const { result, error } = (await (
      await fetch(url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body })
    ).json()) as { result: T; error?: object };
    if (error) throw new Error(JSON.stringify(error));
    return result;
  }
  await waitUntil(() => rpc('eth_chainId').then(Boolean, () => false), 60_000);
  const [from, to] = await rpc<string[]>('eth_accounts');
  const send = async (fields: object): Promise<{ contractAddress: string }> => {
    const hash = await rpc('eth_sendTransaction', { from, gas: '0x30000', ...fields });
    await waitUntil(async () => Boolean(await rpc('eth_getTransactionReceipt', hash)), 30_000);
    return rpc('eth_getTransactionReceipt', hash);
  };
  const head = async (): Promise<number> => Number(await rpc('eth_blockNumber'));

  await send({ to, value: '0xde0b6b3a7640001' });
  // Deploys code that compares one selector, a9059cbb, and always reverts.
  const { contractAddress } = await send({ data: '0x6c600063a9059cbb1460006000fd600052600d6013f3' });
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

  const finalized = stack.space({ WEIR_NO_KAFKA: '1' });
  const up = finalized.start(['up', '--rpc', url, ...quickly]);
  t.ok(
    Number(await up.printed(/from block (\d+)/)) < (await head()),
    'by default it stays with finalized blocks',
  );
  t.equal((await up.stop()).code, 0);

  const snapshot = await rpc('evm_snapshot');
  await send({ to, value: '0x3' });
  await space.weir(...follow, '--from-block', '134', '--to-block', '134');
  await rpc('evm_revert', snapshot);
  await send({ to, value: '0x4' });
  await send({ to, value: '0x4' });
  t.match(await space.attempt(...follow, '--from-block', '134'), {
    code: 1,
    stderr: /reorganised deeper than --confirmations: block 135 has parent/,
  });
});

t.test('against real blocks behind a rate limit', needsRealData(), async (t) => {
  const folder = realData('rpc-blocks');
  type Block = { number: string; hash: string; transactions: { hash: string }[] };
  // The blocks are far apart, so they are served as a chain of their own, numbered from 0.
  const blocks = readdirSync(folder).map((name, index): Block => {
    const block = JSON.parse(readFileSync(join(folder, name), 'utf8')) as Block;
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
