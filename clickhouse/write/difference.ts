// What to insert into a table of sums so that it holds other sums. Adding a difference twice would double it, so each
// is worked out in the statement that adds it, or under a lease.
import type { Store } from '../store.js';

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

const described = new WeakMap<Store, Map<string, SumTable>>();

export const namesOf = (columns: Column[]): string => columns.map(({ name }) => name).join(', ');

/** The SQL for a value that casts to `type` and says nothing. */
export const blankOf = (type: string): string => (type.includes('String') ? "''" : '0');

/** A table that has a key, sums, and perhaps earliest and latest times. */
export class SumTable {
  readonly keys: Column[];
  readonly sums: Column[];
  readonly bounds: (Column & (typeof BOUNDS)['min'])[];

  private constructor(
    private readonly store: Store,
    readonly name: string,
    readonly columns: Column[],
  ) {
    this.keys = columns.filter(({ keeps }) => !keeps);
    this.sums = columns.filter(({ keeps }) => keeps === 'sum');
    this.bounds = columns.flatMap((each) =>
      each.keeps === 'min' || each.keeps === 'max' ? { ...each, ...BOUNDS[each.keeps] } : [],
    );
  }

  /** As the table describes itself. A plain column outside the sorting key is a sum, as in a SummingMergeTree. */
  static async of(store: Store, table: string): Promise<SumTable> {
    const known = described.get(store) ?? new Map<string, SumTable>();
    described.set(store, known);
    if (known.has(table)) return known.get(table)!;
    const rows = await store.head.rows<{ name: string; type: string; is_key: number }>(
      `SELECT name, type, is_in_sorting_key AS is_key FROM system.columns
       WHERE database = currentDatabase() AND table = {table:String} ORDER BY position`,
      { params: { table } },
    );
    // A table that is missing has no columns there. This gives ClickHouse's own error for it.
    if (rows.length === 0) await store.head.run(`DESCRIBE ${table}`);
    const columns = rows.map(({ name, type, is_key }) => {
      const [, keeps = 'sum', inner = type] = /^SimpleAggregateFunction\((\w+), (.*)\)$/.exec(type) ?? [];
      return { name, keeps: (is_key ? '' : keeps) as Column['keeps'], type: inner };
    });
    known.set(table, new SumTable(store, table, columns));
    return known.get(table)!;
  }

  /** The query for `after` minus `before`, which are queries with the table's columns. */
  difference(after: string, before: string): string {
    const bounds = this.bounds.map(({ name, keeps, none, inward }) => ({
      name,
      inward,
      now: `${keeps}(if(is_after, t.${name}, ${none}))`,
      was: `${keeps}(if(is_after, ${none}, t.${name}))`,
    }));
    return this.store.sql('clickhouse/write/sql/difference.sql', {
      after,
      before,
      keys: namesOf(this.keys),
      columns: namesOf(this.columns),
      negated: this.negated,
      totals: [
        ...this.sums.map(({ name }) => `sum(t.${name}) AS ${name}`),
        ...bounds.map(({ name, now }) => `${now} AS ${name}`),
      ].join(', '),
      narrowed: bounds.map(({ now, inward, was }) => `${now} ${inward} ${was}`).join(' OR ') || 'false',
      differs: [
        ...this.sums.map(({ name }) => `${name} != 0`),
        ...bounds.map(({ now, was }) => `${now} != ${was}`),
      ].join(' OR '),
    });
  }

  /** The columns, with each sum negated. Unsigned sums wrap, which makes adding a negative exact. */
  get negated(): string {
    return this.columns
      .map(({ name, keeps, type }) => (keeps === 'sum' ? `CAST(-${name} AS ${type})` : name))
      .join(', ');
  }

  /** The statement that inserts `rows`, a table or a subquery. `guard` is one of intents.ts's conditions. */
  addition(rows: string, guard: string): string {
    const names = namesOf(this.columns);
    return `INSERT INTO ${this.name} (${names}) SELECT ${names} FROM ${rows} WHERE ${guard}`;
  }
}
