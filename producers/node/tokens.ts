import { decodeAbiParameters, type Hex } from 'viem';
import { z } from 'zod';
import { knownTokens } from '../../clickhouse/state/node-lookups.js';
import { isTransferTopic, OTHER_LOGS } from '../../schemas/datasets/token-logs.js';
import { unpaddedText } from '../../support/bytes.js';
import type { FullBlock } from './blocks.js';
import type { LookupContext } from './lookup.js';
import { failedAs } from './rpc-failure.js';
import type { Rpc } from './rpc.js';

/** symbol(), name() and decimals(). */
const SELECTORS = ['0x95d89b41', '0x06fdde03', '0x313ce567'];
/** Ample for a proxy to return a name, and too little for a loop to hold the node up. */
const GAS = '0x7a120';
const MAX_CHARACTERS = 256;
/** A node that refuses this many calls in a row is not asked again. */
const MAX_REFUSALS = 30;
const MAX_REMEMBERED = 100_000;

const logSchema = z.looseObject({
  address: z.string().regex(/^0x[0-9a-f]{40}$/i),
  topics: z.array(z.string()),
});

/** An ABI string, or the bytes32 of early tokens. Undefined for anything else. */
export function textOf(reply: unknown): string | undefined {
  if (typeof reply !== 'string' || !/^0x(?:[0-9a-f]{2}){32,}$/i.test(reply)) return undefined;
  try {
    const digits = reply.length === 66 ? reply : decodeAbiParameters([{ type: 'bytes' }], reply as Hex)[0];
    const text = unpaddedText(Buffer.from(digits.slice(2), 'hex'));
    return text.slice(0, MAX_CHARACTERS).toWellFormed();
  } catch {
    return undefined;
  }
}

function numberOf(reply: unknown): string | undefined {
  return typeof reply === 'string' && /^0x[0-9a-f]{64}$/i.test(reply) ? BigInt(reply).toString() : undefined;
}

/** Finds the token transfers in blocks, and asks each token once what it is called. */
export class TokenFinder {
  /** Each token that needs no asking, with the block that led to it. */
  readonly #seen = new Map<string, number>();
  #refusals = 0;

  /** Stored tokens from `doubtedFrom` on may be of orphaned blocks, and about to be removed. */
  constructor(
    private readonly rpc: Rpc,
    private readonly context: LookupContext & { skip(kind: string, count: number): void },
    private doubtedFrom: number,
  ) {}

  /** For each block, its transfer logs and the tokens that are new in it, as records of ethereum-etl's stream. */
  async recordsOf(blocks: FullBlock[]): Promise<object[][]> {
    if (this.#seen.size > MAX_REMEMBERED) {
      this.#seen.clear();
      this.doubtedFrom = Number(blocks[0]!.block.number);
    }
    const fresh = new Map<string, { records: object[]; block: number }>();
    const all = blocks.map(({ block, logs }) => {
      const records: object[] = [];
      for (const { data: log } of logs.map((each) => logSchema.safeParse(each))) {
        if (!log || !isTransferTopic(log.topics[0] ?? '')) {
          this.context.skip(log ? OTHER_LOGS : 'logs in an unknown form', 1);
          continue;
        }
        records.push({ ...log, type: 'log', blockNumber: block.number, blockTimestamp: block.timestamp });
        const address = log.address.toLowerCase();
        if (this.#seen.has(address)) continue;
        this.#seen.set(address, Number(block.number));
        fresh.set(address, { records, block: Number(block.number) });
      }
      return records;
    });
    const { store, retryThroughOutage } = this.context;
    const known = await retryThroughOutage(() => knownTokens(store, [...fresh.keys()], this.doubtedFrom));
    const addresses = [...fresh.keys()].filter((address) => !known.has(address));
    const replies = await this.#ask(addresses);
    for (const [index, address] of addresses.entries()) {
      const own = SELECTORS.map((_, call) => replies[index * SELECTORS.length + call]);
      // With no record, it is asked again in a later run.
      if (own.every((reply) => reply === undefined)) continue;
      const { records, block } = fresh.get(address)!;
      const [symbol = null, name = null, decimals = null] = [
        textOf(own[0]),
        textOf(own[1]),
        numberOf(own[2]),
      ];
      records.push({ type: 'token', address, symbol, name, decimals, block_number: block });
    }
    return all;
  }

  /** The blocks from `fork` on are being removed, and with them the tokens that they led to. */
  undo(fork: number): void {
    this.doubtedFrom = Math.min(this.doubtedFrom, fork);
    for (const [address, block] of this.#seen) if (block >= fork) this.#seen.delete(address);
  }

  /** The replies to each token's calls in turn: null for a revert, and undefined where the node refused. */
  async #ask(addresses: string[]): Promise<unknown[]> {
    if (this.#refusals >= MAX_REFUSALS) return [];
    const calls = addresses.flatMap((to) => SELECTORS.map((data) => [{ to, data, gas: GAS }, 'latest']));
    const replies = await this.rpc.callEach<unknown>('eth_call', calls, (error) => {
      if (!failedAs(error, 'unsupported', 'refused', 'pruned')) throw error;
      this.context.warn(
        'The node refuses to tell the symbol and decimals of some tokens, so their amounts stay raw. Load a list of tokens for them.',
      );
    });
    for (const reply of replies) this.#refusals = reply === undefined ? this.#refusals + 1 : 0;
    return replies;
  }
}
