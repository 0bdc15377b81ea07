// A look-up index is a copy of a dataset's rows, sorted by address. A row has an entry for each `side`:
//
// from, to    Its sender and its recipient, with its time and what it moved.
// created     The contract that a creation made, where a receipt names it.
// hash        The first 8 bytes of its hash, with its block.
// watermark   Not of a row. Its counts add up to the watermark, and its block_number is the shard.
//
// Sorting would slow every insert, so the index is built behind the load. Each insert gives its rows a `sequence` above
// the watermark. A query reads the index up to the watermark and the raw rows after it, and so sees each row once.
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { exclusively } from '../exclusive.js';
import { ONE_BLOCK, type Server } from '../server.js';
import type { Store } from '../store.js';
import { blankOf, namesOf, SumTable } from '../write/difference.js';
import { near } from '../write/fragments.js';
import { INTENT_IS_OPEN, noLease } from '../write/intents.js';
import type { Lease } from '../write/lease.js';
import { watermarkOf } from './watermark.js';

/** The index is compared with the rows in ranges of this many blocks. */
export const RANGE_BLOCKS = 1000;

const IN_RANGES = `intDiv(block_number, ${RANGE_BLOCKS}) IN {ranges:Array(UInt32)}`;

export class LookupIndex {
  readonly table: string;
  readonly #watermark: string;

  private constructor(
    private readonly store: Store,
    private readonly dataset: Dataset,
    private readonly sums: SumTable,
  ) {
    this.table = sums.name;
    this.#watermark = watermarkOf(dataset);
  }

  static async of(store: Store, dataset: Dataset): Promise<LookupIndex | undefined> {
    if (!definitionOf(dataset).indexed) return undefined;
    return new LookupIndex(store, dataset, await SumTable.of(store, `index_${dataset}`));
  }

  /**
   * Indexes a shard's rows up to `watermark`. Their entries and the new watermark are one part, so a crash leaves both or
   * neither. It fails while the dataset is leased, since a change relies on the watermark standing still.
   */
  extend(shard: number, watermark: string): Promise<void> {
    const { dataset, sums } = this;
    const server = this.store.shards[shard]!;
    const rows = `(SELECT * FROM raw_${dataset} WHERE sequence > ${this.#watermark} AND sequence <= {watermark:UInt64})`;
    const values: Record<string, string> = {
      side: "'watermark'",
      block_number: '{shard:UInt32}',
      count: `toInt64({watermark:UInt64} - ${this.#watermark})`,
    };
    const advance = sums.columns.map(({ name, type }) => `CAST(${values[name] ?? blankOf(type)} AS ${type})`);
    const statement = sums.addition(
      `(${this.#entries(rows)} UNION ALL SELECT ${advance.join(', ')})`,
      `${noLease('open', 'fenced')} AND {watermark:UInt64} > ${this.#watermark}`,
    );
    const params = { shard, watermark, lock: dataset };
    return exclusively(server, dataset, (queryId) =>
      server.run(statement, { queryId, params, settings: ONE_BLOCK }),
    );
  }

  /** The statement that takes out the entries of `rows`, which are about to be deleted. */
  cancellation(rows: string): string {
    const entries = this.#entries(`(SELECT * FROM ${rows} WHERE sequence <= ${this.#watermark})`);
    return `INSERT INTO ${this.table} SELECT ${this.sums.negated} FROM (${entries}) WHERE ${INTENT_IS_OPEN}`;
  }

  /**
   * Puts back the entries that a change took out before it was cut short, for those of the lease's pending records
   * which are still stored. The change is then made again from its start.
   */
  restorePending(lease: Lease, server: Server): Promise<void> {
    const { store, dataset } = this;
    const pending = `(SELECT key, block FROM ${store.everywhere('log_pending')}
                      WHERE intent = {intent:String} AND target = '${dataset}')`;
    const nearby = near(store, dataset, pending, 'block');
    const identity = definitionOf(dataset).identity.join(', ');
    const rows = `(SELECT * FROM raw_${dataset} WHERE ${nearby} AND cityHash64(${identity}) GLOBAL IN (SELECT key FROM ${pending}))`;
    const place = 'side, address, time, block_number';
    return this.#addDifference(
      lease,
      server,
      nearby,
      `(${place}) IN (SELECT ${place} FROM (${this.#entries(rows)}))`,
    );
  }

  /** Makes the entries of some ranges of blocks agree with the rows. */
  repair(lease: Lease, server: Server, ranges: number[]): Promise<void> {
    return this.#addDifference(lease, server, IN_RANGES, IN_RANGES, { ranges });
  }

  /** The ranges of blocks, of all or of `only` these, whose entries disagree with the rows. Only a lease makes that sure. */
  async compare(server: Server, only?: number[]): Promise<number[]> {
    const { keys, sums, columns, negated } = this.sums;
    const [{ watermark }] = (await server.rows(`SELECT ${this.#watermark} AS watermark`)) as [
      { watermark: string },
    ];
    const where = `${only ? IN_RANGES : 'true'} AND sequence <= {watermark:UInt64}`;
    const query = this.store.sql('clickhouse/lookups/sql/compare.sql', {
      range: String(RANGE_BLOCKS),
      due: this.#entries(`(SELECT * FROM raw_${this.dataset} WHERE ${where})`),
      stored: this.#stored(where),
      keys: keys.map(({ name }) => `ifNull(cityHash64(${name}), 0)`).join(', '),
      columns: namesOf(columns),
      negated,
      checksums: sums.map(({ name, type }) => `sum(to${type}(weight) * ${name}) AS of_${name}`).join(', '),
      differs: sums.map(({ name }) => `of_${name} != 0`).join(' OR '),
    });
    const rows = await server.rows<{ range: number }>(query, { params: { watermark, ranges: only ?? [] } });
    return rows.map(({ range }) => range);
  }

  /** `rows` narrows the raw rows, and `entries` the entries of both sides. */
  #addDifference(lease: Lease, server: Server, rows: string, entries: string, params = {}): Promise<void> {
    const indexed = `(SELECT * FROM raw_${this.dataset} WHERE ${rows} AND sequence <= ${this.#watermark})`;
    const difference = this.sums.difference(
      `SELECT * FROM (${this.#entries(indexed)}) WHERE ${entries}`,
      this.#stored(entries),
    );
    return lease.write(server, this.sums.addition(`(${difference})`, INTENT_IS_OPEN), { params });
  }

  #stored(where: string): string {
    return `SELECT * FROM ${this.table} WHERE side != 'watermark' AND ${where}`;
  }

  #entries(rows: string): string {
    const columns = this.sums.columns.map(({ name, type }) => `CAST(e.${name} AS ${type}) AS ${name}`);
    const entries = this.store.sql(`clickhouse/lookups/sql/${this.dataset}.sql`, { rows });
    return `SELECT ${columns.join(', ')} FROM (${entries}) AS e`;
  }
}
