// A ranking is an aggregate cut down to the addresses that a list names. Each shard has its own, whose rows have a level:
//
// listed         An address of the list. Every shard has them all, so that an insert asks no other shard.
// month          The source aggregate's sums for such an address.
// total          The same for all time, with no month.
// kind           By month, for all addresses of one kind and one first byte. Any range of first bytes can then be checked alone.
// first_digits   For all time, for all addresses that start with the same three hex digits. None of them has more.
//
// A materialized view on the source adds each payment. A write to the list adds a difference for its addresses. Both
// run under the lock of the source's dataset, so neither comes between the other's reading and its writing.
import type { Dataset } from '../../schemas/datasets/index.js';
import { readAsset } from '../../support/assets.js';
import { exclusively } from '../exclusive.js';
import { ONE_BLOCK, type QueryOptions, type Server } from '../server.js';
import type { Store } from '../store.js';
import { blankOf, namesOf, SumTable } from '../write/difference.js';
import { INTENT_IS_OPEN } from '../write/intents.js';
import type { Lease } from '../write/lease.js';
import { RANKINGS, type RankingDefinition } from './definitions.js';

/** The addresses whose first byte is from `first` to `last`, which are two hex digits each. */
export type Slice = Record<'first' | 'last', string>;

/** A slice has about this many rows of the source and the ranking, which bounds memory and the wait of other writers. */
const ROWS_AT_ONCE = 3_000_000;

const IN_SLICE = `address BETWEEN toFixedString(unhex({first:String}), 20)
    AND toFixedString(unhex({last:String} || repeat('ff', 19)), 20)`;

export class Ranking {
  private constructor(
    private readonly store: Store,
    readonly definition: RankingDefinition,
    private readonly sums: SumTable,
  ) {}

  /** The rankings of a list, or else all. */
  static of(store: Store, list?: Dataset): Promise<Ranking[]> {
    return Promise.all(
      RANKINGS.filter((each) => !list || each.list === list).map(
        async (definition) => new Ranking(store, definition, await SumTable.of(store, definition.table)),
      ),
    );
  }

  /** The query of its materialized view, in which the source stands for the rows that are being inserted. */
  get materializedQuery(): string {
    const listed = this.#listedHere(`address IN (SELECT address FROM ${this.definition.source})`);
    return this.#atEachLevel(this.#monthRows(listed, 'true'));
  }

  /** Follows the list for the addresses in `written`, a temporary table. `lease` is the list's. */
  async relist(lease: Lease, server: Server, options: QueryOptions): Promise<void> {
    const { table } = this.definition;
    const written = 'address GLOBAL IN written';
    const changes = this.sums.difference(
      this.#listedRows(written),
      this.#stored(`level = 'listed' AND ${written}`),
    );
    await server.run(
      `CREATE TEMPORARY TABLE changed_${table} ENGINE = Memory AS SELECT DISTINCT address FROM (${changes})`,
      options,
    );
    const changed = `address GLOBAL IN changed_${table}`;
    const stored = this.#stored(`level IN ('listed', 'month') AND ${changed}`);
    await this.#add(
      lease,
      server,
      this.#atEachLevel(this.sums.difference(this.#due(changed), stored)),
      options,
    );
  }

  /** Adds what a write that was cut short left in the source alone. `lease` is that of the source's dataset. */
  addMissing(lease: Lease, server: Server, months: string[]): Promise<void> {
    const inMonths = 'month IN {months:Array(Date)}';
    const missing = this.sums.difference(
      this.#monthRows(this.#listedHere('true'), inMonths),
      this.#stored(`level = 'month' AND ${inMonths}`),
    );
    return this.#add(lease, server, this.#atEachLevel(missing), { params: { months } });
  }

  /** Makes every level of a slice agree with the source and the list. `lease` is the list's. */
  refill(lease: Lease, server: Server, slice: Slice): Promise<void> {
    return this.#add(lease, server, this.#sliceDifference(), { params: slice });
  }

  /** How many keys `refill` would change. The caller holds the list's lease. */
  async compare(server: Server, slice: Slice): Promise<number> {
    const [row] = await exclusively(server, this.definition.dataset, (queryId) =>
      server.rows<{ keys: string }>(`SELECT count() AS keys FROM (${this.#sliceDifference()})`, {
        queryId,
        params: slice,
      }),
    );
    return Number(row!.keys);
  }

  /** All addresses, in slices of a bounded size. There are none if neither the list nor the ranking has a row. */
  async slices(server: Server): Promise<Slice[]> {
    const { table, source, list } = this.definition;
    const [counted] = await server.rows<{ own: string; source: string }>(
      `SELECT (SELECT count() FROM ${table}) + (SELECT count() FROM ${this.store.everywhere(`raw_${list}`)}) AS own,
           (SELECT count() FROM ${source}) AS source`,
    );
    const own = Number(counted!.own);
    const length = own && Math.min(Math.ceil((own + Number(counted!.source)) / ROWS_AT_ONCE), 256);
    const byte = (at: number, less = 0): string =>
      (Math.floor((256 * at) / length) - less).toString(16).padStart(2, '0');
    return Array.from({ length }, (_, at) => ({ first: byte(at), last: byte(at + 1, 1) }));
  }

  /** In one part, so that the levels never disagree. */
  #add(lease: Lease, server: Server, rows: string, options: QueryOptions): Promise<void> {
    const statement = this.sums.addition(`(${rows})`, INTENT_IS_OPEN);
    return lease.write(
      server,
      statement,
      { ...options, settings: { ...options.settings, ...ONE_BLOCK } },
      this.definition.dataset,
    );
  }

  #sliceDifference(): string {
    return this.sums.difference(this.#atEachLevel(this.#due(IN_SLICE)), this.#stored(IN_SLICE));
  }

  /** The rows of the first two levels that some addresses should have. */
  #due(where: string): string {
    return `${this.#listedRows(where)} UNION ALL ${this.#monthRows(this.#list(where), where)}`;
  }

  #stored(where: string): string {
    return `SELECT * FROM ${this.definition.table} WHERE ${where}`;
  }

  #list(where: string): string {
    const contract_kind = readAsset('clickhouse/sql/contract_kind.sql');
    return this.store.sql(`clickhouse/rankings/sql/${this.definition.list}.sql`, { where, contract_kind });
  }

  #listedHere(where: string): string {
    const { table, listed } = this.definition;
    return `SELECT ${listed.join(', ')} FROM ${table} WHERE level = 'listed' AND ${where}
            GROUP BY ALL HAVING sum(listed) > 0`;
  }

  #listedRows(where: string): string {
    const values = Object.fromEntries(this.definition.listed.map((name) => [name, `l.${name}`]));
    const columns = this.#columns({ ...values, level: "'listed'", listed: '1' }, (_, type) => blankOf(type));
    return `SELECT ${columns} FROM (${this.#list(where)}) AS l`;
  }

  #monthRows(listed: string, where: string): string {
    const values = Object.fromEntries(this.definition.listed.map((name) => [name, `l.${name}`]));
    const columns = this.#columns({ ...values, level: "'month'", listed: '0' }, (name) => `s.${name}`);
    return `SELECT ${columns} FROM (SELECT * FROM ${this.definition.source} WHERE ${where}) AS s
            INNER JOIN (${listed}) AS l ON s.address = l.address`;
  }

  #columns(values: Record<string, string>, otherwise: (name: string, type: string) => string): string {
    return this.sums.columns
      .map(({ name, type }) => `CAST(${values[name] ?? otherwise(name, type)} AS ${type}) AS ${name}`)
      .join(', ');
  }

  #atEachLevel(rows: string): string {
    const { keys, sums } = this.sums;
    return this.store.sql('clickhouse/rankings/sql/levels.sql', {
      rows,
      levels: `['${this.definition.levels.join("', '")}']`,
      level_type: keys.find(({ name }) => name === 'level')!.type,
      keys: namesOf(keys),
      sums: sums.map(({ name }) => `sum(t.${name}) AS ${name}`).join(', '),
    });
  }
}
