import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { fillTemplate, readAsset } from '../../support/assets.js';
import { OwnAggregateError } from '../errors.js';
import { registered, type OwnAggregate } from '../own/registry.js';
import { namesOf, SumTable } from './difference.js';
import { IF_INTENT_IS_OPEN, INTENT_IS_OPEN } from './intents.js';
import type { Lease } from './lease.js';
import type { Server } from '../server.js';
import type { Store } from '../store.js';

/** Months are compared in groups of about this many rows, which bounds memory and the wait of other writers. */
const ROWS_AT_ONCE = 4_000_000;

/** An aggregate table: a key that includes `month`, sums, and perhaps earliest and latest times. */
export class Aggregate {
  readonly table: string;
  readonly #keys: string;
  readonly #bounds: SumTable['bounds'];

  private constructor(
    private readonly store: Store,
    private readonly dataset: Dataset,
    private readonly sums: SumTable,
    /** The query for the table's columns, from `{{rows}}`. */
    private readonly summary: string,
  ) {
    this.table = sums.name;
    this.#keys = namesOf(sums.keys);
    this.#bounds = sums.bounds;
  }

  /** weir's aggregates of a dataset, and the users'. A writer asks under its lease, since users' come and go. */
  static async of(store: Store, dataset: Dataset): Promise<Aggregate[]> {
    const { aggregates } = definitionOf(dataset);
    if (aggregates.length === 0) return [];
    const all = [
      ...aggregates.map((table) => ({
        table,
        dataset,
        summary: readAsset(`clickhouse/aggregates/${table}.sql`),
      })),
      ...(await registered(store, 'aggregate')).filter((own) => own.dataset === dataset),
    ];
    return Promise.all(all.map((each) => Aggregate.from(store, each)));
  }

  static async from(
    store: Store,
    { table, dataset, summary }: Omit<OwnAggregate, 'name'>,
  ): Promise<Aggregate> {
    return new Aggregate(store, dataset, await SumTable.of(store, table), summary);
  }

  /** For the failure of a statement that sums rows. A user's expression can fail on a row, as a division by zero does. */
  readonly blame = (error: unknown): never => {
    throw OwnAggregateError.of(error, this.table) ?? error;
  };

  get hasBounds(): boolean {
    return this.#bounds.length > 0;
  }

  /** The query for what it changes by when the rows of one table take the place of another's. */
  change(added: string, dropped: string): string {
    return this.sums.difference(this.#summarise(added), this.#summarise(dropped));
  }

  /** The statement that inserts a difference. */
  addition(difference: string): string {
    return this.sums.addition(difference, INTENT_IS_OPEN);
  }

  /** The statement that lists, for `recomputeBounds`, the keys that need it, of a difference that takes out `dropped`. */
  listStaleBounds(difference: string, dropped?: string): string {
    const since = dropped
      ? `assumeNotNull((SELECT min(${definitionOf(this.dataset).time}) FROM ${dropped}))`
      : '0';
    return `INSERT INTO log_pending (intent, target, key, month, since)
            SELECT {intent:String}, '${this.table}', cityHash64(${this.#keys}), month, ${since} FROM ${difference}
            WHERE narrowed AND ${INTENT_IS_OPEN}`;
  }

  /** By month, how many keys differ from the raw rows. */
  compare(server: Server, months: string[]): Promise<{ month: string; keys: string }[]> {
    const query = `SELECT month, count() AS keys FROM (${this.#differenceFromRaw()}) GROUP BY month ORDER BY month`;
    return server.rows<{ month: string; keys: string }>(query, { params: { months } }).catch(this.blame);
  }

  /** Adds (raw minus aggregate). Under the lease neither side moves, and a repeat adds nothing. */
  addMissing(lease: Lease, server: Server, months: string[]): Promise<void> {
    return lease
      .write(server, this.addition(`(${this.#differenceFromRaw()})`), { params: { months } })
      .catch(this.blame);
  }

  /** Has `recomputeBounds` do every key of these months whose times are too wide. */
  listStaleBoundsIn(lease: Lease, server: Server, months: string[]): Promise<void> {
    lease.hasPending = true;
    return lease.write(server, this.listStaleBounds(`(${this.#differenceFromRaw()})`), {
      params: { months },
    });
  }

  /** A time cannot be subtracted. So for the keys that the lease lists, the times are cleared and found again. */
  async recomputeBounds(lease: Lease, server: Server): Promise<void> {
    if (!this.hasBounds || !lease.hasPending) return;
    const listed = `FROM log_pending WHERE intent = {intent:String} AND target = '${this.table}'`;
    const [params] = await server.rows<{ months: string[]; since: number }>(
      `SELECT groupUniqArray(month) AS months, toUInt32(min(since)) AS since ${listed}`,
      { params: { intent: lease.intent.id } },
    );
    if (!params?.months.length) return;
    const isListed = `cityHash64(${this.#keys}) IN (SELECT key ${listed})`;
    // A mutation rewrites each part in which a row matches. Older rows are sound, so a reorganisation spares the large parts.
    const isInDoubt = this.#bounds.map(({ name }) => `${name} >= toDateTime({since:UInt32})`).join(' OR ');
    // Should this outlive the lease, the next holder's own mutation waits for it.
    await lease.write(
      server,
      `ALTER TABLE ${this.table} UPDATE ${this.#bounds.map(({ name, none }) => `${name} = ${none}`).join(', ')}
       WHERE (${isInDoubt}) AND month IN {months:Array(Date)} AND ${isListed} AND ${IF_INTENT_IS_OPEN}`,
      { params, settings: { mutations_sync: '1', allow_nondeterministic_mutations: 1 } },
    );
    const names = `${this.#keys}, ${namesOf(this.#bounds)}`;
    await lease.write(
      server,
      `INSERT INTO ${this.table} (${names})
       SELECT ${names} FROM (${this.#ofMonths()}) WHERE ${isListed} AND ${INTENT_IS_OPEN}`,
      { params },
    );
  }

  /** The months that have rows or totals, or `only` those of them, in groups of a bounded size. */
  async monthGroups(server: Server, only?: string[]): Promise<string[][]> {
    if (only && only.length <= 1) return only.map((month) => [month]);
    const { store, table, dataset } = this;
    const query = store.sql('clickhouse/write/sql/months_of.sql', {
      table,
      dataset,
      time: definitionOf(dataset).time!,
    });
    const groups: string[][] = [];
    let rowsInGroup = Infinity;
    for (const { month, rows } of await server.rows<{ month: string; rows: string }>(query)) {
      if (only && !only.includes(month)) continue;
      if (rowsInGroup + Number(rows) > ROWS_AT_ONCE) {
        groups.push([]);
        rowsInGroup = 0;
      }
      groups.at(-1)!.push(month);
      rowsInGroup += Number(rows);
    }
    return groups;
  }

  #summarise(rows: string): string {
    return fillTemplate(this.summary, () => rows);
  }

  #ofMonths(): string {
    const month = `toStartOfMonth(${definitionOf(this.dataset).time})`;
    return this.#summarise(`(SELECT * FROM raw_${this.dataset} WHERE ${month} IN {months:Array(Date)})`);
  }

  #differenceFromRaw(): string {
    return this.sums.difference(
      this.#ofMonths(),
      `SELECT * FROM ${this.table} WHERE month IN {months:Array(Date)}`,
    );
  }
}
