// Reads what `weir taint` needs of the addresses that it reaches. An address is 40 hex digits in lower case, with no 0x.
import type { QueryOptions } from '../../clickhouse/server.js';
import type { Store } from '../../clickhouse/store.js';
import { traceSql } from '../../clickhouse/traces/fragments.js';
import { statementsOf } from '../../support/assets.js';

/** An address with more counterparties is taken for a service, whose queue says nothing of whose Ether leaves it. */
const MOST_COUNTERPARTIES = 10_000;

/** One side of a movement of Ether. */
export interface Flow {
  address: string;
  isIn: boolean;
  /** The same on the other side. */
  id: string;
  wei: string;
  /** It is a fee, or is burnt. */
  isFee: boolean;
  block: number;
  /** Its transaction's, in its block. */
  index: string;
  seconds: number;
  /** Null for new Ether, a fee, and a creation with no receipt. */
  party: string | null;
  hash: string | null;
}

const IS_OWN = `(from_address GLOBAL IN followed OR ifNull(to_address, receipt_contract_address) GLOBAL IN followed
    OR block_number GLOBAL IN (SELECT block_number FROM mined))`;

export class Histories {
  private constructor(
    private readonly store: Store,
    private readonly options: QueryOptions,
  ) {}

  static open<T>(
    store: Store,
    signal: AbortSignal | undefined,
    work: (histories: Histories) => Promise<T>,
  ): Promise<T> {
    return store.head.inSession(async (sessionId) => {
      const options = { sessionId, signal };
      await store.head.run(
        'CREATE TEMPORARY TABLE followed (address FixedString(20)) ENGINE = Memory',
        options,
      );
      await store.head.run(
        `CREATE TEMPORARY TABLE failures ENGINE = Memory AS
         SELECT block_number, toFixedString(unhex(substring(hash, 3)), 32) AS transaction_hash FROM base_failures`,
        options,
      );
      return work(new Histories(store, options));
    });
  }

  async stopsAmong(addresses: string[]): Promise<string[]> {
    if (addresses.length === 0) return [];
    await this.#choose(addresses);
    const params = { most: MOST_COUNTERPARTIES };
    const rows = await this.store.head.rows<{ address: string }>(this.#sql('stops'), {
      ...this.options,
      params,
    });
    return rows.map(({ address }) => address);
  }

  /** By address, and for each in the order of the chain. */
  async *flowsOf(addresses: string[]): AsyncGenerator<Flow[]> {
    const { head } = this.store;
    await this.#choose(addresses);
    for (const statement of statementsOf(this.#sql('prepare', { record: traceSql('{{record}}') })))
      await head.run(statement, this.options);
    const transactions = this.#sql('transactions', { is_own: IS_OWN });
    yield* head.streamRows<Flow>(this.#sql('histories', { transactions }), this.options);
  }

  async #choose(addresses: string[]): Promise<void> {
    const { head } = this.store;
    await head.run('TRUNCATE TABLE followed', this.options);
    await head.upload(
      'INSERT INTO followed FORMAT RowBinary',
      [Buffer.from(addresses.join(''), 'hex')],
      this.options,
    );
  }

  #sql(name: string, fragments?: Record<string, string>): string {
    return this.store.sql(`analysis/taint/sql/${name}.sql`, fragments);
  }
}
