import { z } from 'zod';
import { WeirError } from '../../support/errors.js';
import { pause } from '../../support/time.js';
import type { Call } from '../readers/call-trees.js';
import { createdContracts, type Contract } from './creations.js';
import { blockSchema, parseReply, receiptSchema, type Block, type Receipt } from './replies.js';
import { failedAs, IF_PRUNED } from './rpc-failure.js';
import type { Rpc } from './rpc.js';
import type { TraceFetcher } from './traces.js';

/** A block whose transactions carry their receipts, and the contracts that they created. */
export interface FullBlock {
  block: Block;
  contracts: Contract[];
  /** Those of its receipts, as the node gave them. */
  logs: unknown[];
  /** Empty without --traces. */
  calls: Call[];
}

export interface FetchOptions {
  receipts: boolean;
  pollMs: number;
  signal: AbortSignal;
}

/** A node behind a load balancer can have a block a moment before its receipts or traces. */
const RECEIPT_ATTEMPTS = 8;
const REFUSED_ATTEMPTS = 3;
const WITHOUT_RECEIPTS = 'add --no-receipts to go without gas used, failures, new contracts and tokens.';
const NO_STATUS =
  'These receipts have no status, as on Ethereum before block 4,370,000. Failed transactions cannot be told there, so their value counts as moved.';

export class BlockFetcher {
  #hasBlockReceipts = true;

  /** `warn` says each thing once. */
  constructor(
    private readonly rpc: Rpc,
    private readonly options: FetchOptions,
    private readonly warn: (message: string) => void,
    private readonly traces?: TraceFetcher,
  ) {}

  /** Undefined when the node has no such block. */
  async hashOf(number: number): Promise<string | undefined> {
    const reply = await this.rpc.find('eth_getBlockByNumber', `0x${number.toString(16)}`, false);
    return parseReply(this.rpc, blockSchema.pick({ hash: true }).nullish(), reply, `block ${number}`)?.hash;
  }

  /** Undefined when the node has no such block, as after a reorganisation to a shorter chain. */
  async fetch(number: number): Promise<FullBlock | undefined> {
    const { pollMs, signal } = this.options;
    const problem = `The node at ${this.rpc.origin} has block ${number} but not its receipts`;
    for (let attempt = 1; ; attempt++) {
      const block = await this.#block(number);
      if (!block) return undefined;
      let [receipts, why]: [Map<string, Receipt> | undefined, string] = [undefined, ''];
      try {
        receipts = await this.#receipts(block);
      } catch (error) {
        if (failedAs(error, 'pruned'))
          throw new WeirError(`${problem} (${error.problem}).`, `${IF_PRUNED} Or ${WITHOUT_RECEIPTS}`);
        if (!failedAs(error, 'unsupported', 'refused')) throw error;
        why = ` (${error.problem})`;
      }
      const calls = receipts && (this.traces ? await this.traces.fetch(block) : []);
      if (receipts && calls) return { ...(await this.#join(block, receipts)), calls };
      if (receipts && attempt >= RECEIPT_ATTEMPTS) {
        throw new WeirError(
          `The node at ${this.rpc.origin} has block ${number} but not all its traces.`,
          'Use a node that traces it, or leave out --traces.',
        );
      }
      if (attempt >= (why ? REFUSED_ATTEMPTS : RECEIPT_ATTEMPTS))
        throw new WeirError(`${problem}${why}.`, `Use a node that serves them, or ${WITHOUT_RECEIPTS}`);
      // Another back end may answer at once, whereas one that is behind needs time.
      await pause((why ? Math.min(pollMs, 200) : pollMs) * attempt, signal);
    }
  }

  async #block(number: number): Promise<Block | undefined> {
    const reply = await this.rpc.find('eth_getBlockByNumber', `0x${number.toString(16)}`, true);
    return reply ? parseReply(this.rpc, blockSchema, reply, `block ${number}`) : undefined;
  }

  /** Undefined when some are missing, or belong to another block at this height. */
  async #receipts(block: Block): Promise<Map<string, Receipt> | undefined> {
    if (!this.options.receipts || block.transactions.length === 0) return new Map();
    const what = `the receipts of block ${Number(block.number)}`;
    const schema = z.array(receiptSchema.nullable()).nullish();
    const own = (parseReply(this.rpc, schema, await this.#askForReceipts(block), what) ?? []).filter(
      (receipt): receipt is Receipt => receipt !== null && (receipt.blockHash ?? block.hash) === block.hash,
    );
    const receipts = new Map(own.map((receipt) => [receipt.transactionHash, receipt]));
    return block.transactions.every(({ hash }) => receipts.has(hash)) ? receipts : undefined;
  }

  async #askForReceipts({ number, transactions }: Block): Promise<unknown> {
    try {
      if (this.#hasBlockReceipts) return await this.rpc.call('eth_getBlockReceipts', number);
    } catch (error) {
      // Any other refusal may be about this block alone, such as its size.
      if (failedAs(error, 'unsupported')) this.#hasBlockReceipts = false;
      else if (!failedAs(error, 'refused')) throw error;
    }
    return Promise.all(transactions.map(({ hash }) => this.rpc.call('eth_getTransactionReceipt', hash)));
  }

  async #join(block: Block, receipts: Map<string, Receipt>): Promise<Omit<FullBlock, 'calls'>> {
    if ([...receipts.values()].some(({ status }) => !status)) this.warn(NO_STATUS);
    const transactions = block.transactions.map((transaction) => ({
      ...transaction,
      ...receipts.get(transaction.hash),
      blockHash: block.hash,
      logs: undefined,
    }));
    const contracts = await createdContracts(this.rpc, block, receipts);
    return {
      block: { ...block, transactions },
      contracts,
      logs: [...receipts.values()].flatMap(({ logs }) => logs ?? []),
    };
  }
}
