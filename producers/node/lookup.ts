import {
  forgetSince,
  foundSince,
  knownAddresses,
  noteLookups,
  type Lookup,
} from '../../clickhouse/state/node-lookups.js';
import type { Store } from '../../clickhouse/store.js';
import type { FullBlock } from './blocks.js';
import { contractAt, NO_CODE, type Contract } from './creations.js';
import { parseCode } from './replies.js';
import { failedAs } from './rpc-failure.js';
import type { Rpc } from './rpc.js';

/** An account that delegates to a contract, by EIP-7702, has this code and is no contract itself. */
const DELEGATION = /^0xef0100[0-9a-f]{40}$/i;
const ADDRESS = /^0x[0-9a-f]{40}$/;

export interface LookupContext {
  store: Store;
  /** Runs a query through any outage. */
  retryThroughOutage: <T>(work: () => Promise<T>) => Promise<T>;
  /** Says each thing once. */
  warn(message: string): void;
}

/** Finds the contracts whose creation was not seen, by asking once for the code of each receiving address. */
export class ContractLookup {
  #isRefused = false;

  constructor(
    private readonly rpc: Rpc,
    private readonly context: LookupContext,
  ) {}

  /** Adds each contract that it finds to the first of these blocks that sends to it. */
  async addContracts(blocks: FullBlock[]): Promise<void> {
    const { rpc, context } = this;
    const lookups: Lookup[] = [];
    const firstSeen = new Map<string, FullBlock>();
    const called = new Set<string>();
    for (const full of blocks) {
      // A creation may not be stored yet when its contract is first called, so it is noted too.
      for (const { address } of full.contracts)
        lookups.push({ address: address.toLowerCase(), block: Number(full.block.number), answer: 'created' });
      for (const { to, input } of full.block.transactions) {
        const address = to?.toLowerCase() ?? '';
        if (ADDRESS.test(address) && !firstSeen.has(address)) firstSeen.set(address, full);
        if (typeof input === 'string' && input.length > 2) called.add(address);
      }
    }
    for (const { address } of lookups) firstSeen.delete(address);
    const addresses: string[] = [];
    for (const isCalled of [false, true]) {
      const some = [...firstSeen.keys()].filter((address) => called.has(address) === isCalled);
      const known = await context.retryThroughOutage(() =>
        knownAddresses(context.store, some, Number(blocks[0]!.block.number), isCalled),
      );
      addresses.push(...some.filter((address) => !known.has(address)));
    }
    for (const [index, reply] of (await this.#codesOf(addresses)).entries()) {
      const address = addresses[index]!;
      const { block, contracts } = firstSeen.get(address)!;
      const code = parseCode(rpc, reply, address);
      if (!code) continue;
      const isContract = code !== NO_CODE && !DELEGATION.test(code);
      if (isContract) contracts.push(contractAt(address, code));
      lookups.push({ address, block: Number(block.number), answer: isContract ? 'contract' : 'account' });
    }
    const valid = lookups.filter(({ address }) => ADDRESS.test(address));
    await context.retryThroughOutage(() => noteLookups(context.store, valid));
  }

  /**
   * Takes back what was learnt from the blocks from `fork` on, since an orphaned call may have created the
   * contract. `remove` gets those that no other source has named. The new blocks find the real ones again.
   */
  async undo(fork: number, remove: (contracts: Contract[]) => Promise<void>): Promise<void> {
    const { context } = this;
    const addresses = await context.retryThroughOutage(() =>
      foundSince(context.store, fork, this.rpc.origin),
    );
    if (addresses.length > 0) await remove(addresses.map((address) => contractAt(address)));
    await context.retryThroughOutage(() => forgetSince(context.store, fork));
  }

  /** Empty if the node refuses. The addresses are then asked about when they next receive something. */
  async #codesOf(addresses: string[]): Promise<unknown[]> {
    const ask = (some: string[]): Promise<unknown[]> =>
      this.rpc.callEach(
        'eth_getCode',
        some.map((address) => [address, 'latest']),
      );
    try {
      // A node that refused last time is tried with one address first.
      const first = await ask(addresses.slice(0, Number(this.#isRefused)));
      const rest = await ask(addresses.slice(first.length));
      this.#isRefused &&= addresses.length === 0;
      return [...first, ...rest];
    } catch (error) {
      if (!failedAs(error, 'unsupported', 'refused', 'pruned')) throw error;
      if (!this.#isRefused) {
        this.context.warn(
          `${error.problem}. Contracts whose creation is not seen stay unknown while the node refuses this. Load a list of contracts for them.`,
        );
      }
      this.#isRefused = true;
      return [];
    }
  }
}
