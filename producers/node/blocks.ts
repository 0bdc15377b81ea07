import pLimit from 'p-limit';
import { z } from 'zod';
import { WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { pause } from '../../support/time.js';
import { describeCode } from './bytecode.js';
import { RpcFailure, type Rpc } from './rpc.js';

// Only what is needed to put the pieces together. The consumer validates the records themselves.
const blockSchema = z.looseObject({
  number: z.string(),
  hash: z.string(),
  parentHash: z.string(),
  timestamp: z.string(),
  transactions: z.array(z.looseObject({ hash: z.string() })),
});
const receiptSchema = z.object({
  transactionHash: z.string(),
  blockHash: z.string().nullish(),
  status: z.string().nullish(),
  gasUsed: z.string().nullish(),
  cumulativeGasUsed: z.string().nullish(),
  effectiveGasPrice: z.string().nullish(),
  contractAddress: z.string().nullish(),
});
type Block = z.infer<typeof blockSchema>;
type Receipt = z.infer<typeof receiptSchema>;

/** A block whose transactions carry their receipts, and the contracts that they created. */
export interface FullBlock {
  block: Block;
  contracts: object[];
}

export interface FetchOptions {
  /** Requests at once. */
  concurrency: number;
  receipts: boolean;
  pollMs: number;
  signal: AbortSignal;
}

/** A node behind a load balancer can have a block a moment before its receipts. */
const RECEIPT_ATTEMPTS = 8;

export class BlockFetcher {
  readonly #call: Rpc['call'];
  #receiptsBy: 'block' | 'transaction' | 'none';

  constructor(
    private readonly rpc: Rpc,
    private readonly options: FetchOptions,
  ) {
    const limit = pLimit(options.concurrency);
    this.#call = (method, ...params) =>
      limit(() => (options.signal.throwIfAborted(), rpc.call(method, ...params)));
    this.#receiptsBy = options.receipts ? 'block' : 'none';
  }

  /** Undefined when the node has no such block. */
  async hashOf(number: number): Promise<string | undefined> {
    const answer = await this.#call('eth_getBlockByNumber', `0x${number.toString(16)}`, false);
    return this.#parse(blockSchema.pick({ hash: true }).nullish(), answer, `block ${number}`)?.hash;
  }

  /** Undefined when the node has no such block, as after a reorganisation to a shorter chain. */
  async fetch(number: number): Promise<FullBlock | undefined> {
    const { pollMs, signal } = this.options;
    for (let attempt = 1; attempt <= RECEIPT_ATTEMPTS; attempt++) {
      const block = await this.#block(number);
      if (!block) return undefined;
      const receipts = await this.#receipts(block);
      if (receipts) return this.#join(block, receipts);
      await pause(pollMs * attempt, signal);
    }
    throw new WeirError(
      `The node at ${this.rpc.origin} has block ${number} but not its receipts.`,
      'Use a node that keeps receipts that old, or add --no-receipts to go without gas used, failures and new contracts.',
    );
  }

  async #block(number: number): Promise<Block | undefined> {
    const answer = await this.#call('eth_getBlockByNumber', `0x${number.toString(16)}`, true);
    return answer ? this.#parse(blockSchema, answer, `block ${number}`) : undefined;
  }

  /** Undefined when some are missing, or belong to another block at this height. */
  async #receipts(block: Block): Promise<Map<string, Receipt> | undefined> {
    const method = this.#receiptsBy;
    if (method === 'none' || block.transactions.length === 0) return new Map();
    let answers: unknown;
    try {
      answers = await (method === 'block'
        ? this.#call('eth_getBlockReceipts', block.number)
        : Promise.all(block.transactions.map(({ hash }) => this.#call('eth_getTransactionReceipt', hash))));
    } catch (error) {
      // Providers refuse the newer method in many different words.
      if (
        !(error instanceof RpcFailure) ||
        error.kind === 'passing' ||
        (method === 'transaction' && error.kind !== 'unsupported')
      )
        throw error;
      if (this.#receiptsBy === 'transaction' && method === 'transaction') {
        log.warn('The node serves no receipts, so gas used, failures and new contracts are unknown.');
      }
      if (this.#receiptsBy === method) this.#receiptsBy = method === 'block' ? 'transaction' : 'none';
      return this.#receipts(block);
    }
    const list =
      this.#parse(
        z.array(receiptSchema.nullable()).nullish(),
        answers,
        `the receipts of block ${Number(block.number)}`,
      ) ?? [];
    const own = list.filter(
      (receipt): receipt is Receipt => receipt !== null && (receipt.blockHash ?? block.hash) === block.hash,
    );
    const receipts = new Map(own.map((receipt) => [receipt.transactionHash, receipt]));
    return block.transactions.every(({ hash }) => receipts.has(hash)) ? receipts : undefined;
  }

  async #join(block: Block, receipts: Map<string, Receipt>): Promise<FullBlock> {
    const transactions = block.transactions.map((transaction) => ({
      ...transaction,
      ...receipts.get(transaction.hash),
      blockHash: block.hash,
    }));
    // A creation that failed still has an address in its receipt.
    const created = [...receipts.values()].filter(
      ({ contractAddress, status }) => contractAddress && status !== '0x0',
    );
    const contracts = await Promise.all(
      created.map(async ({ contractAddress: address, status }) => {
        // The latest code, since only an archive node has the state of old blocks.
        const bytecode = await this.#call<string>('eth_getCode', address, 'latest').catch(
          (error: unknown) => {
            if (error instanceof RpcFailure && error.kind === 'unsupported') return undefined;
            throw error;
          },
        );
        // Before Byzantium there is no status, and having no code is the only sign of a failure.
        if (!status && bytecode === '0x') return [];
        const described = bytecode && describeCode(bytecode);
        return [
          {
            type: 'contract',
            address,
            bytecode,
            ...described,
            block_number: block.number,
            block_timestamp: block.timestamp,
          },
        ];
      }),
    );
    return { block: { ...block, transactions }, contracts: contracts.flat() };
  }

  #parse<T>(schema: z.ZodType<T>, answer: unknown, what: string): T {
    const { error, data } = schema.safeParse(answer);
    if (!error) return data;
    const [issue] = error.issues;
    throw new WeirError(
      `The node at ${this.rpc.origin} sent ${what} in an unknown form: ${issue!.path.join('.')}: ${issue!.message}.`,
      'Check that it is an Ethereum node.',
    );
  }
}
