import { claimChain, impliedChain, otherChain, readChain } from '../../clickhouse/state/chain.js';
import { isTransient } from '../../clickhouse/errors.js';
import { readMeta, writeMeta } from '../../clickhouse/state/meta.js';
import type { Store } from '../../clickhouse/store.js';
import { chainName, isPublicChain, ETHEREUM } from '../../schemas/values/chains.js';
import { log } from '../../support/log.js';
import { Outage } from '../../support/outage.js';
import { MAX_REORG_BLOCKS, type Checkpoint } from './trail.js';

/** Where following stands, kept in the database that it fills. */
export class Checkpoints {
  #keys: `follow:${string}`[] = [];

  readonly #outage = new Outage('ClickHouse', isTransient);

  constructor(
    readonly store: Store,
    private readonly signal: AbortSignal,
  ) {}

  readonly retryThroughOutage = <T>(work: () => Promise<T>): Promise<T> =>
    this.#outage.retryThroughOutage(work, this.signal);

  /** A run resumes the one with the same --from-block; with none, the last that had no --to-block. */
  async open(
    chainId: number,
    fromBlock: number | undefined,
    bounded: boolean,
  ): Promise<Checkpoint | undefined> {
    await this.#requireChain(String(chainId));
    const meta = await readMeta(this.store.head);
    const own = `follow:${fromBlock ?? 'latest'}` as const;
    this.#keys = bounded && meta['follow:latest'] ? [own] : [own, 'follow:latest'];
    if (!meta[own]) return undefined;
    const saved = JSON.parse(meta[own]) as Checkpoint | { next: number; hash?: string };
    return 'hashes' in saved ? saved : this.#withHashes(saved.next, saved.hash, fromBlock);
  }

  save(checkpoint: Checkpoint): Promise<void> {
    const entries = Object.fromEntries(this.#keys.map((key) => [key, JSON.stringify(checkpoint)]));
    return this.retryThroughOutage(() => writeMeta(this.store.head, entries));
  }

  async #requireChain(chain: string): Promise<void> {
    const { store } = this;
    const holder = `database ${store.database}`;
    if (chain !== ETHEREUM && !(await readChain(store.head)) && (await impliedChain(store))) {
      // A development node may well be a fork of Ethereum.
      if (isPublicChain(chain)) {
        throw otherChain(
          'This node',
          chain,
          holder,
          ETHEREUM,
          ' Its transactions name no chain, and so count as Ethereum’s. If they are of this one, follow the node in a new database before you load them.',
        );
      }
      log.warn(
        `This node is of ${chainName(chain)}. Its blocks are added to the transactions of ${holder}, which name no chain.`,
      );
    }
    const held = await claimChain(store.head, chain);
    if (held !== chain) throw otherChain('This node', chain, holder, held);
  }

  /** A checkpoint of schema 4 has the hash of its last block alone. The stored blocks have the others. */
  async #withHashes(next: number, hash: string | undefined, fromBlock = 0): Promise<Checkpoint> {
    if (!hash) return { start: next, next, first: next, hashes: [] };
    const rows = await this.store.head.rows<{ number: number; hash: string | null }>(
      'SELECT number, hash FROM blocks WHERE number BETWEEN {least:Int64} AND {most:Int64}',
      { params: { least: Math.max(next - MAX_REORG_BLOCKS - 1, fromBlock), most: next - 2 } },
    );
    const stored = new Map(rows.map((row) => [row.number, row.hash]));
    const hashes = [hash];
    for (let earlier; (earlier = stored.get(next - hashes.length - 1));) hashes.unshift(earlier);
    return { start: fromBlock, next, first: next - hashes.length, hashes };
  }
}
