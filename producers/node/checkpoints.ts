import { isTransient } from '../../clickhouse/errors.js';
import { readMeta, writeMeta } from '../../clickhouse/meta.js';
import type { Server } from '../../clickhouse/server.js';
import { WeirError } from '../../support/errors.js';
import { Outage } from '../../support/outage.js';

/** Every block before `next` is safely on its way. `hash` is that of the last of them. */
export interface Checkpoint {
  next: number;
  hash?: string;
}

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
    return meta[own] ? (JSON.parse(meta[own]) as Checkpoint) : undefined;
  }

  save(checkpoint: Checkpoint): Promise<void> {
    const entries = Object.fromEntries(this.#keys.map((key) => [key, JSON.stringify(checkpoint)]));
    return this.#outage.outlast(() => writeMeta(this.server, entries), this.signal);
  }
}
