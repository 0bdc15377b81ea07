// Turns a user's query into an aggregate like weir's own: a table of sums by key and month, the query that sums some
// rows for that table, and the view that shows it.
import { hash } from 'node:crypto';
import { definitionOf } from '../../schemas/datasets/index.js';
import { readMeta } from '../state/meta.js';
import type { Store } from '../store.js';
import { rowsViewOver } from '../views.js';
import { OWN_TABLE_PREFIX, type OwnAggregate } from './registry.js';
import { checkQueryTree, refuse } from './rules.js';
import { splitQuery, type Sum } from './split.js';
import { escapeBraces } from './syntax.js';

export interface Compiled extends OwnAggregate {
  /** The table's columns with their types, and its sorting key. */
  columns: string;
  order: string;
  /** The query of the view. */
  view: string;
}

interface Stored {
  /** By column of the table: its type, and what some rows add to it. */
  columns: Record<string, [type: string, added: string]>;
  /** The user's total, from those columns of the table `t`. */
  total: string;
}

/** Sums are kept wider than any total of their type, so that one which outgrows that type reads as null, and never wraps. */
function storedSum({ call, isCount }: Sum, n: number, type: string): Stored {
  const [value, counts] = [`assumeNotNull(_value_${n})`, `_counts_${n}`];
  const count: Stored['columns'] = { [`count_${n}`]: ['Int64', `toInt64(countIf(${counts}))`] };
  if (isCount) return { columns: count, total: `toUInt64(sum(t.count_${n}))` };

  const isNullable = type.includes('Nullable(');
  const [, sign = 'U', bits = '8'] =
    /^(?:\w+\()*(?:(U?)Int(\d+)|Bool)\)*$/.exec(type) ??
    refuse(
      `${call} adds up values of the type ${type}, and only integers are added and taken out again without rounding`,
      'Sum the integer and scale the total, as in sum(value) / 1e18',
    );
  const wide = (sql: string): [string, string] => ['Int256', `sumIf(toInt256(${sql}), ${counts})`];
  const [low, high] = [`sum(t.sum_${n})`, `sum(t.high_${n})`];
  const { columns, total }: Stored =
    bits === '256'
      ? {
          // Each half has 128 bits to spare.
          columns: {
            [`sum_${n}`]: wide(`toUInt128(${value})`),
            [`high_${n}`]: wide(`bitShiftRight(${value}, 128)`),
          },
          total: `if(accurateCastOrNull(${high} + bitShiftRight(${low}, 128), '${sign}Int128') IS NULL, NULL, to${sign}Int256(bitShiftLeft(${high}, 128) + ${low}))`,
        }
      : {
          columns: { [`sum_${n}`]: wide(value) },
          total: `accurateCastOrNull(${low}, '${sign}Int${Math.max(Number(bits), 64)}')`,
        };
  return isNullable
    ? { columns: { ...columns, ...count }, total: `if(sum(t.count_${n}) = 0, NULL, ${total})` }
    : { columns, total };
}

/** `query` is on one line, as ClickHouse prints it. It is refused unless it can be kept exactly. */
export async function compileAggregate(store: Store, name: string, query: string): Promise<Compiled> {
  const describe = (sql: string): Promise<{ name: string; type: string }[]> =>
    store.reader.rows(`DESCRIBE (${sql})`);
  const dataset = await checkQueryTree(store.reader, query);
  const headings = (await describe(query)).map((column) => column.name);
  const split = splitQuery(escapeBraces(query), dataset, headings);

  const view = rowsViewOver(store, await readMeta(store.head), dataset, '{{rows}}');
  const ofRows = split.ofRows(
    [
      '_month',
      ...split.keys.map((key, at) => `(${key}) AS _key_${at + 1}`),
      ...split.sums.flatMap(({ value, condition }, at) => [
        `(${value}) AS _value_${at + 1}`,
        `ifNull(${condition}, 0) AND isNotNull(_value_${at + 1}) AS _counts_${at + 1}`,
      ]),
    ],
    `SELECT *, toStartOfMonth(${definitionOf(dataset).time}) AS _month FROM (${view})`,
  );
  const described = await describe(ofRows.replace('{{rows}}', `raw_${dataset}`));
  const typeOf = (column: string): string => described.find((each) => each.name === column)!.type;

  const keys = split.keys.map((_, at) => {
    const [key, type] = [`key_${at + 1}`, typeOf(`_key_${at + 1}`)];
    // A merge takes -0 and 0 for one key, and GROUP BY does not.
    return {
      key,
      type,
      sql: /^(?:\w+\()*Float\d+\)*$/.test(type) ? `if(_${key} = 0, 0, _${key})` : `_${key}`,
    };
  });
  const sums = split.sums.map((sum, at) => storedSum(sum, at + 1, typeOf(`_value_${at + 1}`)));
  const stored = Object.entries(
    sums.reduce<Stored['columns']>((all, { columns }) => ({ ...all, ...columns }), {
      matched: ['Int64', 'toInt64(count())'],
    }),
  );
  const order = [...keys.map(({ key }) => key), 'month'].join(', ');
  const columns = [
    ...keys.map(({ key, type }) => `${key} ${type}`),
    'month Date',
    ...stored.map(([column, [type]]) => `${column} SimpleAggregateFunction(sum, ${type})`),
  ].join(', ');
  const added = [
    ...keys.map(({ key, sql }) => `${sql} AS ${key}`),
    '_month AS month',
    ...stored.map(([column, [, sql]]) => `${sql} AS ${column}`),
  ];
  // The user's aliases are left behind first, since one of them may be `month`.
  const summary = `SELECT ${added.join(', ')} FROM (SELECT COLUMNS('^_') FROM (${ofRows})) GROUP BY ${order}`;

  const table = `${OWN_TABLE_PREFIX}${name}_${hash('sha256', columns + summary).slice(0, 8)}`;
  const totals = [
    ...keys.map(({ key }) => `t.${key} AS _${key}`),
    ...sums.map(({ total }, at) => `${total} AS _sum_${at + 1}`),
  ];
  // A group whose rows have all been taken out stays in the table, with zeros.
  const byKey = `GROUP BY ${keys.map(({ key }) => `t.${key}`).join(', ')} HAVING sum(t.matched) != 0`;
  const groups = `SELECT ${totals.join(', ')} FROM ${store.everywhere(table)} AS t ${keys.length > 0 ? byKey : ''}`;
  return { name, table, dataset, summary, columns, order, view: split.ofGroups(groups) };
}
