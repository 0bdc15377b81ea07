// A panel's query for a person to read and change.
import type { Store } from '../clickhouse/store.js';
import { RANGE_CONSTANTS } from '../grafana/range.js';
import { expandQuery, type Range } from './macros.js';

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

function literalOf(kind: keyof typeof RANGE_CONSTANTS, value: string): string {
  if (kind === 'conditions') return String(value === '1');
  return kind === 'months' ? `toDate('${value}')` : `toDateTime('${value}', 'UTC')`;
}

/** With what the range's arithmetic comes to in its place. An open range then stays open, whenever the query is run. */
export async function withRangeWorkedOut(store: Store, rawSql: string, range: Range): Promise<string> {
  const constants = Object.entries(RANGE_CONSTANTS)
    .flatMap(([kind, list]) => list.map((sql) => ({ kind: kind as keyof typeof RANGE_CONSTANTS, sql })))
    // A shorter one can be a part of a longer one.
    .sort((a, b) => b.sql.length - a.sql.length);
  const texts = constants.map(
    ({ kind, sql }) => `toString(${kind === 'times' ? `toDateTime(${sql}, 'UTC')` : sql})`,
  );
  const [row] = await store.reader.rows<{ texts: string[] }>(
    expandQuery(`SELECT [${texts.join(', ')}] AS texts`, range, () => '').query,
  );
  return constants
    .reduce((query, { kind, sql }, at) => query.replaceAll(sql, literalOf(kind, row!.texts[at]!)), rawSql)
    .replace(/\(true OR (?:[^()]|\([^()]*\))*\)/g, 'true')
    .replace(/(?<=\()false OR |(?<=\(|WHERE |AND )(?:true AND |NOT false AND )+| AND true\b/g, '');
}

/** An expanded query, with each variable's value as a string literal. */
export function withValues({ query, params }: ReturnType<typeof expandQuery>): string {
  return query.replace(/\{(\w+):String\}/g, (_, name: string) => quoted(params[name]!));
}
