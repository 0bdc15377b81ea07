import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { IF_INTENT_IS_OPEN, INTENT_IS_OPEN } from './intents.js';
import type { Lease } from './lease.js';
import type { Server } from '../server.js';
import type { Store } from '../store.js';

/** Months are compared in groups of about this many rows, which bounds memory and the wait of other writers. */
const ROWS_AT_ONCE = 4_000_000;

/** For each way of keeping a time, the one that any other beats, and when a time has moved inward. */
const BOUNDS = {
  min: { none: "toDateTime(4294967295, 'UTC')", inward: '>' },
  max: { none: "toDateTime(0, 'UTC')", inward: '<' },
};

interface Column {
  name: string;
  /** Empty for a column of the key. */
  keeps: '' | 'sum' | keyof typeof BOUNDS;
  type: string;
}

const described = new WeakMap<Store, Map<Dataset, Aggregate[]>>();

/** An aggregate table: a key that includes `month`, sums, and perhaps earliest and latest times. */
export class Aggregate {
  readonly #keys: string;
  readonly #bounds: (Column & (typeof BOUNDS)['min'])[];

  private constructor(
    private readonly store: Store,
    private readonly dataset: Dataset,
    readonly table: string,
    private readonly columns: Column[],
  ) {
    this.#keys = columns.flatMap(({ name, keeps }) => (keeps ? [] : name)).join(', ');
    this.#bounds = columns.flatMap((each) =>
      each.keeps === 'min' || each.keeps === 'max' ? { ...each, ...BOUNDS[each.keeps] } : [],
    );
  }

  /** The aggregates of a dataset, as their tables describe themselves. */
  static async of(store: Store, dataset: Dataset): Promise<Aggregate[]> {
    const known = described.get(store) ?? new Map<Dataset, Aggregate[]>();
    described.set(store, known);
    if (known.has(dataset)) return known.get(dataset)!;
    const aggregates: Aggregate[] = [];
    for (const table of definitionOf(dataset).aggregates) {
      const columns = (await store.head.rows<Column>(`DESCRIBE ${table}`)).map(({ name, type }) => {
        const [, keeps = '', inner = type] = /^SimpleAggregateFunction\((\w+), (.*)\)$/.exec(type) ?? [];
        return { name, keeps: keeps as Column['keeps'], type: inner };
      });
      aggregates.push(new Aggregate(store, dataset, table, columns));
    }
    known.set(dataset, aggregates);
    return aggregates;
  }

  get hasBounds(): boolean {
    return this.#bounds.length > 0;
  }

  /** The query for what it changes by when the rows of one table take the place of another's. */
  change(added: string, dropped: string): string {
    return this.#difference(this.#summarise(added), this.#summarise(dropped));
  }

  /** The statement that inserts a difference. */
  addition(difference: string): string {
    const names = this.columns.map(({ name }) => name).join(', ');
    return `INSERT INTO ${this.table} (${names}) SELECT ${names} FROM ${difference} WHERE ${INTENT_IS_OPEN}`;
  }

  /** The statement that lists, for `recomputeBounds`, the keys of a difference that need it. */
  listStaleBounds(difference: string): string {
    return `INSERT INTO log_pending (intent, target, key, month)
            SELECT {intent:String}, '${this.table}', cityHash64(${this.#keys}), month FROM ${difference}
            WHERE narrowed AND ${INTENT_IS_OPEN}`;
  }

  /** By month, how many keys differ from the raw rows. */
  compare(server: Server, months: string[]): Promise<{ month: string; keys: string }[]> {
    return server.rows(
      `SELECT month, count() AS keys FROM (${this.#differenceFromRaw()}) GROUP BY month ORDER BY month`,
      {
        params: { months },
      },
    );
  }

  /** Adds (raw minus aggregate). Under the lease neither side moves, and a repeat adds nothing. */
  async addMissing(lease: Lease, server: Server, months: string[]): Promise<void> {
    for (const group of await this.monthGroups(server, months))
      await lease.write(server, this.addition(`(${this.#differenceFromRaw()})`), {
        params: { months: group },
      });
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
    const rows = await server.rows<{ month: string }>(`SELECT DISTINCT month ${listed}`, {
      params: { intent: lease.intent.id },
    });
    if (rows.length === 0) return;
    const params = { months: rows.map(({ month }) => month) };
    const isListed = `cityHash64(${this.#keys}) IN (SELECT key ${listed})`;
    // Should this outlive the lease, the next holder's own mutation waits for it.
    await lease.write(
      server,
      `ALTER TABLE ${this.table} UPDATE ${this.#bounds.map(({ name, none }) => `${name} = ${none}`).join(', ')}
       WHERE month IN {months:Array(Date)} AND ${isListed} AND ${IF_INTENT_IS_OPEN}`,
      { params, settings: { mutations_sync: '1', allow_nondeterministic_mutations: 1 } },
    );
    const names = `${this.#keys}, ${this.#bounds.map(({ name }) => name).join(', ')}`;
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
    return this.store.sql(`clickhouse/aggregates/${this.table}.sql`, { rows });
  }

  #ofMonths(): string {
    const month = `toStartOfMonth(${definitionOf(this.dataset).time})`;
    return this.#summarise(`(SELECT * FROM raw_${this.dataset} WHERE ${month} IN {months:Array(Date)})`);
  }

  #differenceFromRaw(): string {
    return this.#difference(
      this.#ofMonths(),
      `SELECT * FROM ${this.table} WHERE month IN {months:Array(Date)}`,
    );
  }

  #difference(after: string, before: string): string {
    const sums = this.columns.filter(({ keeps }) => keeps === 'sum');
    const bounds = this.#bounds.map(({ name, keeps, none, inward }) => ({
      name,
      inward,
      now: `${keeps}(if(is_after, t.${name}, ${none}))`,
      was: `${keeps}(if(is_after, ${none}, t.${name}))`,
    }));
    return this.store.sql('clickhouse/write/sql/difference.sql', {
      after,
      before,
      keys: this.#keys,
      columns: this.columns.map(({ name }) => name).join(', '),
      // Unsigned sums wrap, which makes adding a negative exact.
      negated: this.columns
        .map(({ name, keeps, type }) => (keeps === 'sum' ? `CAST(-${name} AS ${type})` : name))
        .join(', '),
      totals: [
        ...sums.map(({ name }) => `sum(t.${name}) AS ${name}`),
        ...bounds.map(({ name, now }) => `${now} AS ${name}`),
      ].join(', '),
      narrowed: bounds.map(({ now, inward, was }) => `${now} ${inward} ${was}`).join(' OR ') || 'false',
      differs: [
        ...sums.map(({ name }) => `${name} != 0`),
        ...bounds.map(({ now, was }) => `${now} != ${was}`),
      ].join(' OR '),
    });
  }
}
