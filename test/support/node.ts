import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen, type Listening } from '#weir/support/http.js';
import type { Records, Text } from './reference.js';
import { addressOf, ETHER, hashOf } from './samples.js';

export interface NodeBlock {
  number: string;
  hash: string;
  parentHash: string;
  transactions: Text[];
}

const hex = (value: string | number | bigint): string => `0x${BigInt(value).toString(16)}`;

/** Serves JSON-RPC on loopback. A method for which `answer` gives undefined does not exist. */
export function serveRpc(answer: (method: string, params: unknown[]) => unknown): Promise<Listening> {
  const server = createServer((request, response) => {
    json(request).then(
      (call) => {
        const { id, method, params = [] } = call as { id: number; method: string; params?: unknown[] };
        const result = answer(method, params);
        const body =
          result === undefined ? { error: { code: -32601, message: 'no such method' } } : { result };
        response
          .setHeader('Content-Type', 'application/json')
          .end(JSON.stringify({ jsonrpc: '2.0', id, ...body }));
      },
      () => response.destroy(),
    );
  });
  return listen(server, '127.0.0.1', 0);
}

/** A synthetic chain that can be reorganised. Orphaned transactions mostly come back in later blocks. */
export class ForkingChain {
  readonly #blocks: { block: Text; transactions: Text[] }[] = [];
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
        .filter((row) => !row.to_address)
        .map((row) => ({ address: addressOf(row.hash!) })),
    };
  }

  mine(blocks = 1): void {
    for (let left = blocks; left > 0; left--) {
      const number = String(this.head + 1);
      const timestamp = String(1_620_000_000 + this.#made * 600);
      const fresh = Array.from({ length: Math.floor(this.random() * 5) }, () => this.#transaction());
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

  serve(): Promise<Listening> {
    return serveRpc((method, [number]) => {
      if (method === 'eth_chainId') return '0x539';
      if (method === 'eth_blockNumber') return hex(this.head);
      if (method === 'eth_getCode') return '0x00';
      const index = Number(number) - this.first;
      const { block, transactions = [] } = this.#blocks[index] ?? {};
      if (!block) return null;
      const described = transactions.map((row) => ({
        hash: row.hash,
        transactionHash: row.hash,
        blockHash: block.hash,
        blockNumber: hex(block.number!),
        from: row.from_address,
        to: row.to_address || null,
        r: '0x1',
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
      const parentHash = this.#blocks[index - 1]?.block.hash ?? hashOf('before the first');
      return { ...block, number: hex(block.number!), parentHash, transactions: described };
    });
  }

  #transaction(): Text {
    const id = this.#made++;
    return {
      hash: hashOf(`followed ${id}`),
      from_address: addressOf('sender'),
      to_address: id % 9 === 0 ? '' : this.recipients[id % this.recipients.length]!,
      value: String(ETHER + BigInt(id)),
      gas: '90000',
      gas_price: String(1e9 + id),
      receipt_gas_used: String(21_000 + id),
    };
  }
}
