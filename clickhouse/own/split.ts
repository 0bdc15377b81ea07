// Splits a query into what is worked out for each row, and what for each group as the view is read. For
//
//   SELECT toDate(block_timestamp) AS day, sum(value) / count() AS mean FROM transactions GROUP BY day ORDER BY day ASC
//
// the key is `day`, the sums are sum(value) and count(), and the view is
//
//   SELECT _key_1 AS `day`, _sum_1 / _sum_2 AS `mean` FROM (…) ORDER BY _key_1 ASC
import { refuse, refuseClause, SUMS } from './rules.js';
import { cut, itemsOf, nameIn, namesIn, outermost, quoteName, replaceCalls, splitAlias } from './syntax.js';

/** A count or a sum, of the rows that meet its `condition` and whose `value` is not null. */
export interface Sum {
  call: string;
  isCount: boolean;
  value: string;
  condition: string;
}

export interface SplitQuery {
  keys: string[];
  sums: Sum[];
  /** The query for these expressions, of each row in `source` that the filter lets through. */
  ofRows(expressions: string[], source: string): string;
  /** The query for the user's columns, from `groups`, which has `_key_1`, `_sum_1` and so on. */
  ofGroups(groups: string): string;
}

const CLAUSES = /(?:^| )(?:WITH(?<=^WITH)|SELECT|FROM(?<!DISTINCT FROM)|WHERE|GROUP BY|HAVING|ORDER BY) /g;
const OTHER_CLAUSES =
  /(?<= )(?:(?<=SELECT )DISTINCT|FINAL|SAMPLE|PREWHERE|WITH (?:TOTALS|ROLLUP|CUBE)|ROLLUP|CUBE|GROUPING SETS|WINDOW|QUALIFY|INTERPOLATE|SETTINGS)\b/;
const POSITION = /^(?:-?\d+|ALL)$/;

/** Adds `item` unless `list` has it, and returns its place there, from 1. */
function placeIn<T>(list: T[], item: T): number {
  const at = list.findIndex((each) => JSON.stringify(each) === JSON.stringify(item));
  return at >= 0 ? at + 1 : list.push(item);
}

function sumOf(name: string, args: string[]): Sum {
  const call = `${name}(${args.join(', ')})`;
  const condition = /If$/i.test(name) ? args.pop()! : '1';
  const [value = '*'] = args;
  return { call, isCount: /^count/i.test(name), value: value === '*' ? '1' : value, condition };
}

/** `query` is on one line, as ClickHouse prints it, and reads `view`. `columns` are the names of its result. */
export function splitQuery(query: string, view: string, columns: string[]): SplitQuery {
  const other = OTHER_CLAUSES.exec(outermost(query));
  if (other) refuseClause(other[0]);
  const limitAt = outermost(query).search(/ (?:LIMIT|OFFSET) |$/);
  const clauses = Object.fromEntries(cut(query.slice(0, limitAt), CLAUSES)) as Partial<
    Record<string, string>
  >;
  const [, tableAlias = view, arrayJoin = ''] = /^\S+(?: AS (`[^`]*`|\w+))?( .*)?$/s.exec(clauses.FROM!)!;
  const [declared, selected] = [itemsOf(clauses.WITH), itemsOf(clauses.SELECT)];
  if (selected.length !== columns.length || selected.some((item) => /^(?:\S+\.)?\*|^COLUMNS\(/.test(item)))
    refuse('its columns are not named one by one', 'Write out each key, count and sum');

  const reserved = namesIn(query).find((name) => name.startsWith('`_'));
  if (reserved)
    refuse(`weir keeps names such as ${reserved} for its own columns`, 'Start that name with a letter');

  const sums: Sum[] = [];
  const overSums = (sql: string): string =>
    replaceCalls(sql, SUMS, (name, args) => `_sum_${placeIn(sums, sumOf(name, args))}`);
  // An alias of a total is a total, and so is whatever uses it.
  const totalAliases = new Set<string>();
  const isTotal = (sql: string): boolean =>
    overSums(sql) !== sql || namesIn(sql).some((name) => totalAliases.has(name));
  for (let known = -1; known < totalAliases.size;) {
    known = totalAliases.size;
    for (const item of [...declared, ...selected].filter(isTotal))
      for (const alias of namesIn(overSums(item), ' AS ')) totalAliases.add(alias);
  }

  // Whatever else is shown or sorted by is the same for all rows of a group, so it can be kept as one more key.
  const isGrouped = clauses['GROUP BY'] !== undefined;
  const keys: string[] = [];
  const keyOf = (sql: string): string => `_key_${placeIn(keys, nameIn(sql) ?? sql)}`;
  const ofGroup = (sql: string, reference = sql): string =>
    isTotal(sql) || !isGrouped ? overSums(sql) : keyOf(reference);
  const names = columns.map(quoteName);
  const shown = selected.map(splitAlias).map(({ expression, alias }, at) => {
    const sql = ofGroup(expression, alias);
    // A name that WITH declares is shown as it is.
    return nameIn(sql) === names[at] ? sql : `${sql} AS ${names[at]}`;
  });
  const grouped = itemsOf(clauses['GROUP BY']).filter((item) => !POSITION.test(item));
  const hidden = grouped.flatMap((item) => {
    const [key, name] = [keyOf(item), nameIn(item) ?? splitAlias(item).alias];
    return name && !names.includes(name) ? `${key} AS ${name}` : [];
  });
  const order = itemsOf(clauses['ORDER BY']).map((item) => {
    const expression = item.slice(0, outermost(item).search(/ (?:ASC|DESC)\b|$/));
    return POSITION.test(expression) ? item : ofGroup(expression) + item.slice(expression.length);
  });
  const having = clauses.HAVING && overSums(clauses.HAVING);
  if (sums.length === 0)
    refuse('it has no count or sum', 'Add count() and GROUP BY. Or leave out --aggregate, for a plain view');

  const redeclared = [...shown, ...hidden].map((item) => splitAlias(item).alias);
  const kept = [
    ...declared.filter((item) => !redeclared.includes(splitAlias(item).alias)).map(overSums),
    ...hidden,
  ];
  const aliased = [...declared, ...selected].filter((item) => !isTotal(item) && splitAlias(item).alias);
  const optional = (keyword: string, sql: string | undefined): string => (sql ? ` ${keyword} ${sql}` : '');
  return {
    keys,
    sums,
    ofRows: (expressions, source) =>
      `SELECT ${[...aliased, ...expressions].join(', ')} FROM (${source}) AS ${tableAlias}${arrayJoin}${optional('WHERE', clauses.WHERE)}`,
    ofGroups: (groups) =>
      `${optional('WITH', kept.join(', '))} SELECT ${shown.join(', ')} FROM (${groups})` +
      `${optional('WHERE', having)}${optional('ORDER BY', order.join(', '))}${query.slice(limitAt)}`,
  };
}
