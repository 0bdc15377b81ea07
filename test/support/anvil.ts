import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { freePort } from '#weir/local/ports.js';
import { waitUntil } from '#weir/support/time.js';
import { ROOT } from './command.js';

interface Anvil {
  url: string;
  /** Two of its accounts. */
  from: string | undefined;
  to: string | undefined;
  rpc: <T>(method: string, ...params: unknown[]) => Promise<T>;
  /** Resolves to the receipt of a transaction from `from`. */
  send: (fields: object) => Promise<{ contractAddress: string }>;
  head: () => Promise<number>;
  stop: () => void;
}

/** A real Ethereum node on loopback, which mines a block for each transaction. */
export async function startAnvil(): Promise<Anvil> {
  const port = await freePort();
  const binary = join(
    ROOT,
    `node_modules/@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}/bin/anvil`,
  );
  const anvil = spawn(binary, ['--host', '127.0.0.1', '--port', String(port), '--slots-in-an-epoch', '1'], {
    stdio: 'ignore',
  });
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
  return { url, rpc, from, to, send, head, stop: (): void => void anvil.kill() };
}

/**
 * The code of a token. It gives `answer` for its symbol and name, and 6 for its decimals, or with `reverts` fails
 * with those. Any longer call is a flag for a fourth topic, four topics and data, which it logs.
 */
export function tokenCode(answer: string, reverts = false): string {
  const end = reverts ? 'fd' : 'f3';
  const length = ((answer.length - 2) / 2).toString(16).padStart(4, '0');
  return [
    // To 0x2b if the call is only a selector.
    '0x36600414602b57',
    // Copies the data, and stacks the topics.
    '60a036038060a0600037' + '608035606035604035602035' + '846000',
    // LOG3, or at 0x28 LOG4.
    '600035602857a300' + '5ba400',
    // To 0x47 for decimals().
    '5b60003560e01c63313ce56714604757',
    `61${length}8060526000396000${end}`,
    `5b600660005260206000${end}`,
    answer.slice(2),
  ].join('');
}

/** The call that has such a token log this event. */
export function emitting({ topics, data }: { topics: string[]; data: string }): string {
  const words = [topics.length > 3 ? '1' : '0', ...topics, '0'].slice(0, 5);
  return `0x${words.map((word) => word.replace('0x', '').padStart(64, '0')).join('')}${data.slice(2)}`;
}
