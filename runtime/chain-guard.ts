import { claimChain, impliedChain, otherChain, readChain } from '../clickhouse/state/chain.js';
import type { Numbering } from '../clickhouse/state/meta.js';
import { numberingOf, readNumbering } from '../clickhouse/state/numbering.js';
import { otherNumberingReason } from '../decode/reference/block-numbers.js';
import { WeirError } from '../support/errors.js';
import type { Store } from '../clickhouse/store.js';
import type { Chunk } from '../producers/chunk.js';
import { ETHEREUM } from '../schemas/values/chains.js';
import { definitionOf } from '../schemas/datasets/index.js';

const IF_SAME_CHAIN =
  ' The transactions that came before name no chain, and so count as Ethereum’s. If they are of this one, pass over the column that names it with --map ignore=COLUMN.';

/** Refuses the sources of one load that are of another chain or numbering than the database, or with none than each other. */
export class ChainGuard {
  #held: string | undefined;
  #numbering: Numbering | undefined;
  #sentUnnamed = false;

  /** `retryThroughOutage` runs a query through any outage. */
  constructor(
    private readonly store: Store | undefined,
    private readonly dryRun: boolean,
    private readonly retryThroughOutage: <T>(work: () => Promise<T>) => Promise<T>,
  ) {}

  async admit(chunk: Chunk): Promise<void> {
    await this.#checkNumbering(chunk);
    await this.#checkChain(chunk);
    this.#numbering ??= numberingOf(chunk.dataset, chunk.envelope);
  }

  async #checkNumbering({ dataset, envelope }: Chunk): Promise<void> {
    const { store } = this;
    const own = numberingOf(dataset, envelope);
    if (!own) return;
    this.#numbering ??= store && (await this.retryThroughOutage(() => readNumbering(store, own)));
    if ((this.#numbering ?? own) === own) return;
    throw new WeirError(
      `${envelope.source} cannot be loaded: ${otherNumberingReason(own === 'unnumbered').reason.replace('. ', '.\n')}`,
    );
  }

  async #checkChain({ dataset, envelope: { chain, source } }: Chunk): Promise<void> {
    if (!chain) {
      this.#sentUnnamed ||= definitionOf(dataset).amounts !== undefined;
      return;
    }
    const { store, retryThroughOutage } = this;
    const holder = store ? `database ${store.database}` : 'this load';
    this.#held ??= store && (await retryThroughOutage(() => readChain(store.head)));
    if (!this.#held && chain !== ETHEREUM) {
      if (this.#sentUnnamed || (store && (await retryThroughOutage(() => impliedChain(store)))))
        throw otherChain(source, chain, holder, ETHEREUM, IF_SAME_CHAIN);
    }
    this.#held ??=
      store && !this.dryRun ? await retryThroughOutage(() => claimChain(store.head, chain)) : chain;
    if (this.#held !== chain) throw otherChain(source, chain, holder, this.#held);
  }
}
