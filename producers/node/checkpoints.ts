import { isTransient } from '../../clickhouse/errors.js';
import { readMeta, writeMeta } from '../../clickhouse/meta.js';
import type { Server } from '../../clickhouse/server.js';
import { WeirError } from '../../support/errors.js';
import { Outage } from '../../support/outage.js';
import { MAX_REORG_BLOCKS, type Checkpoint } from './trail.js';

/** Where following stands, kept in the database that it fills. */
export class Checkpoints {
  #keys: `follow:${string}`[] = [];

  readonly #outage = new Outage('ClickHouse', isTransient);

  constructor(
    private readonly server: Server,
    private readonly signal: AbortSignal,
  ) {}

  /** A run resumes the one with the same --from-block; with none, the last that had no --to-block. */
  async open(
    chainId: number,
    fromBlock: number | undefined,
    bounded: boolean,
  ): Promise<Checkpoint | undefined> {
    const meta = await readMeta(this.server);
    const chain = meta['follow:chain'] ?? String(chainId);
    if (chain !== String(chainId)) {
      throw new WeirError(
        `Database ${this.server.database} holds chain ${chain}, and this node serves chain ${chainId}.`,
        'Use another --data-dir, or another --database and --topic-prefix.',
      );
    }
    await writeMeta(this.server, { 'follow:chain': chain });
    const own = `follow:${fromBlock ?? 'latest'}` as const;
    this.#keys = bounded && meta['follow:latest'] ? [own] : [own, 'follow:latest'];
    if (!meta[own]) return undefined;
    const saved = JSON.parse(meta[own]) as Checkpoint | { next: number; hash?: string };
    return 'hashes' in saved ? saved : this.#withHashes(saved.next, saved.hash, fromBlock);
  }

  save(checkpoint: Checkpoint): Promise<void> {
    const entries = Object.fromEntries(this.#keys.map((key) => [key, JSON.stringify(checkpoint)]));
    return this.#outage.outlast(() => writeMeta(this.server, entries), this.signal);
  }

  /** A checkpoint of schema 4 has the hash of its last block alone. The stored blocks have the others. */
  async #withHashes(next: number, hash: string | undefined, fromBlock = 0): Promise<Checkpoint> {
    if (!hash) return { start: next, next, first: next, hashes: [] };
    const rows = await this.server.rows<{ number: number; hash: string | null }>(
      'SELECT number, hash FROM blocks WHERE number BETWEEN {least:Int64} AND {most:Int64}',
      { params: { least: Math.max(next - MAX_REORG_BLOCKS - 1, fromBlock), most: next - 2 } },
    );
    const stored = new Map(rows.map((row) => [row.number, row.hash]));
    const hashes = [hash];
    for (let earlier; (earlier = stored.get(next - hashes.length - 1));) hashes.unshift(earlier);
    return { start: fromBlock, next, first: next - hashes.length, hashes };
  }
}
