import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen, type Listening } from '#weir/support/http.js';
import type { Records, Text } from './reference.js';
import { addressOf, ETHER, hashOf } from './samples.js';
import { logsOf, transfersIn } from './tokens.js';
import { traceBlockReply } from './traces.js';

export interface NodeBlock {
  number: string;
  hash: string;
  parentHash: string;
  transactions: Text[];
}

const hex = (value: string | number | bigint): string => `0x${BigInt(value).toString(16)}`;

/** What a node says in place of a result. */
export class NodeError {
  constructor(
    readonly code: number,
    readonly message: string,
    readonly status = 200,
    readonly headers: Record<string, string> = {},
  ) {}
}

/** `batch` is the number of calls in the request. A method for which it gives undefined does not exist. */
export type Answer = (method: string, params: unknown[], batch: number) => unknown;

/** Serves JSON-RPC on loopback. */
export function serveRpc(answer: Answer): Promise<Listening> {
  const server = createServer((request, response) => {
    json(request).then(
      async (body) => {
        const calls = [body].flat() as { id: number; method: string; params?: unknown[] }[];
        const results = await Promise.all(
          calls.map(({ method, params = [] }) => answer(method, params, calls.length)),
        );
        const replies = calls.map(({ id }, at) => {
          const result = results[at];
          if (result !== undefined && !(result instanceof NodeError)) return { jsonrpc: '2.0', id, result };
          const { code, message, status, headers } = result ?? new NodeError(-32601, 'no such method');
          response.statusCode = status;
          response.setHeaders(new Map(Object.entries(headers)));
          return { jsonrpc: '2.0', id, error: { code, message } };
        });
        response
          .setHeader('Content-Type', 'application/json')
          .end(JSON.stringify(Array.isArray(body) && response.statusCode === 200 ? replies : replies[0]));
      },
      () => response.destroy(),
    );
  });
  return listen(server, '127.0.0.1', 0);
}

/** A transaction that succeeded moved a token. */
export const hasLogs = (transaction: Text): boolean => transaction.receipt_status === '1';

/** A synthetic chain that can be reorganised. Orphaned transactions mostly come back in later blocks. */
export class ForkingChain {
  readonly #blocks: { block: Text; transactions: Text[] }[] = [];
  /** One for each transaction that creates a contract, or calls one that is older than the chain. */
  readonly #contracts = new Set<string>();
  #pool: Text[] = [];
  #made = 0;

  constructor(
    readonly first: number,
    private readonly random: () => number,
    private readonly recipients = [addressOf('recipient')],
  ) {}

  get head(): number {
    return this.first + this.#blocks.length - 1;
  }

  /** What a fresh load of the chain would store. */
  get records(): Omit<Records, 'scams'> {
    const transactions = this.#blocks.flatMap((each) => each.transactions);
    return {
      transactions,
      blocks: this.#blocks.map(({ block }) => block),
      contracts: transactions
        .filter((row) => !row.to_address || this.#contracts.has(row.to_address))
        .map((row) => ({ address: addressOf(row.hash!) })),
    };
  }

  /** Each has fewer than `most` new transactions. */
  mine(blocks = 1, most = 5): void {
    for (let left = blocks; left > 0; left--) {
      const number = String(this.head + 1);
      const timestamp = String(1_620_000_000 + Math.floor((this.#made * 3000) / most));
      const fresh = Array.from({ length: Math.floor(this.random() * most) }, () => this.#transaction());
      const transactions = [...this.#pool.splice(0, 4), ...fresh].map((row) => ({
        ...row,
        block_number: number,
        block_timestamp: timestamp,
        receipt_status: row.to_address && this.random() < 0.2 ? '0' : '1',
      }));
      const id = this.#made++;
      const block = {
        number,
        timestamp,
        hash: hashOf(`fork ${id}`),
        miner: addressOf(id % 3),
        size: String(600 + id),
      };
      this.#blocks.push({ block, transactions });
    }
  }

  /** Replaces the last `depth` blocks with `length` others. */
  reorganise(depth: number, length = depth): void {
    const orphaned = this.#blocks.splice(-depth).flatMap(({ transactions }) => transactions);
    this.#pool = [...this.#pool, ...orphaned].filter(() => this.random() < 0.7);
    this.mine(length);
  }

  /** `override` is asked first, and what it leaves undefined is answered truly. */
  serve(override: Answer = () => undefined): Promise<Listening> {
    return serveRpc((method, params, batch) => {
      const [number] = params;
      const overridden = override(method, params, batch);
      if (overridden !== undefined) return overridden;
      if (method === 'eth_chainId') return '0x539';
      if (method === 'eth_blockNumber') return hex(this.head);
      if (method === 'eth_call') return '0x';
      if (method === 'eth_getCode') return this.#contracts.has(number as string) ? '0x00' : '0x';
      const index =
        method === 'eth_getTransactionReceipt'
          ? this.#blocks.findIndex(({ transactions }) => transactions.some(({ hash }) => hash === number))
          : (number === 'finalized' ? this.head : Number(number)) - this.first;
      const { block, transactions = [] } = this.#blocks[index] ?? {};
      if (!block) return null;
      if (method === 'trace_block') return traceBlockReply(transactions, block.hash);
      const described = transactions.map((row) => ({
        hash: row.hash,
        transactionHash: row.hash,
        blockHash: block.hash,
        blockNumber: hex(block.number!),
        from: row.from_address,
        to: row.to_address || null,
        r: '0x1',
        logs: method.includes('Receipt') ? logsOf(transfersIn([row].filter(hasLogs))) : undefined,
        contractAddress: row.to_address ? null : addressOf(row.hash!),
        ...Object.fromEntries(
          Object.entries({
            value: 'value',
            gas: 'gas',
            gasPrice: 'gas_price',
            gasUsed: 'receipt_gas_used',
            status: 'receipt_status',
          }).map(([name, field]) => [name, hex(row[field]!)]),
        ),
      }));
      if (method === 'eth_getBlockReceipts') return described;
      if (method === 'eth_getTransactionReceipt') return described.find(({ hash }) => hash === number);
      const parentHash = this.#blocks[index - 1]?.block.hash ?? hashOf('before the first');
      return { ...block, number: hex(block.number!), parentHash, transactions: described };
    });
  }

  #transaction(): Text {
    const id = this.#made++;
    const hash = hashOf(`followed ${id}`);
    if (id % 9 === 0 || id % 7 === 0) this.#contracts.add(addressOf(hash));
    const recipient = id % 7 === 0 ? addressOf(hash) : this.recipients[id % this.recipients.length]!;
    return {
      hash,
      from_address: addressOf('sender'),
      to_address: id % 9 === 0 ? '' : recipient,
      value: String(ETHER + BigInt(id)),
      gas: '90000',
      gas_price: String(1e9 + id),
      receipt_gas_used: String(21_000 + id),
    };
  }
}
