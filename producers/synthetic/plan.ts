import { hash } from 'node:crypto';
import { LATER_MONTHS, MAINNET_MONTHS, monthStart } from './months.js';
import { Random } from './random.js';

export interface ChainOptions {
  transactions: number;
  seed: number;
  /** Adds receipt columns: gas used, and failures. */
  receipts?: boolean;
  /** Adds token transfers and their tokens. */
  tokens?: boolean;
  /** Adds the calls of each transaction, and the rewards of each block. */
  traces?: boolean;
  /** Goes on to 2024, with base fees, withdrawals and blobs. */
  modern?: boolean;
  /** Adds names for the busiest addresses. */
  labels?: boolean;
  /** Adds a price for each day. */
  prices?: boolean;
  /** Has the scams send their takings on to exchanges, through wallets that split and merge them. */
  sweeps?: boolean;
  /** How many wash rings to plant. By default it grows with the chain. */
  rings?: number;
}

export interface Month {
  index: number;
  transactions: number;
  firstBlock: number;
  blocks: number;
  /** How many contracts exist by its end. */
  contracts: number;
  meanEther: number;
  meanGwei: number;
}

// Mainnet's proportions over the same months.
const TRANSACTIONS_PER_BLOCK = 53;
const TRANSACTIONS_PER_CONTRACT = 167;
const TRANSACTIONS_PER_ACCOUNT = 8;

/** Invented addresses are windows into one random text, so that none has to be stored. A prime. */
const ADDRESS_WINDOWS = 33_554_393;
const ROLES = {
  account: 0,
  contract: 24_000_000,
  miner: 32_000_000,
  scam: 32_001_000,
  ring: 32_100_000,
  token: 33_500_000,
  pool: 33_520_000,
  mule: 33_540_000,
};

/** The skeleton that all datasets of one synthetic chain agree on. */
export class ChainPlan {
  readonly months: Month[];
  readonly accounts: number;
  readonly #addressText: string;

  constructor(readonly options: ChainOptions) {
    const total = options.transactions;
    const profile = options.modern ? [...MAINNET_MONTHS, ...LATER_MONTHS] : MAINNET_MONTHS;
    const mainnet = profile.reduce((sum, [thousands]) => sum + thousands, 0);
    const blocks = Math.max(Math.ceil(total / TRANSACTIONS_PER_BLOCK / profile.length), 30);
    let share = 0;
    let before = 0;
    this.months = profile.map(([thousands, meanEther, meanGwei], index) => {
      share += thousands;
      const through = Math.round((total * share) / mainnet);
      const contracts = Math.min(
        Math.floor(through / TRANSACTIONS_PER_CONTRACT) + index + 5,
        ROLES.miner - ROLES.contract,
      );
      const month = {
        index,
        transactions: through - before,
        firstBlock: 1 + index * blocks,
        blocks,
        contracts,
        meanEther,
        meanGwei,
      };
      before = through;
      return month;
    });
    this.accounts = Math.min(Math.ceil(total / TRANSACTIONS_PER_ACCOUNT) + 1000, ROLES.contract);
    this.#addressText = this.random('addresses').hex(ADDRESS_WINDOWS + 40);
  }

  random(label: string): Random {
    return new Random(this.options.seed, label);
  }

  address(role: keyof typeof ROLES, index: number): string {
    // The stride keeps neighbours from overlapping, which would make them compress as real ones do not.
    const at = ((ROLES[role] + index) * 1_000_003) % ADDRESS_WINDOWS;
    return `0x${this.#addressText.slice(at, at + 40)}`;
  }

  blockHash(number: number): string {
    return `0x${hash('sha256', `${this.options.seed}/block/${number}`)}`;
  }

  /** Unix seconds of a month's `block`-th block. */
  blockTime({ index, blocks }: Month, block: number): number {
    return monthStart(index) + Math.floor(((monthStart(index + 1) - monthStart(index)) * block) / blocks);
  }

  /** How many of a month's transactions come before its `block`-th block. */
  transactionsBefore({ transactions, blocks }: Month, block: number): number {
    // Each boundary is moved by under half a block, so that blocks differ in size and stay in order.
    const wobble = block % blocks === 0 ? 0 : (((block * block * 7919) % 1009) / 1009 - 0.5) * 0.8;
    return Math.floor((transactions * (block + wobble)) / blocks);
  }
}
