import { quoteName } from '../../clickhouse/own/syntax.js';
import { isTokenAmount, type Column } from './columns.js';

/**
 * An item of a SELECT list. Parquet has no integer of over 64 bits, and other readers take ClickHouse's short dates and
 * times for plain numbers. `sql` gives a column that needs no change.
 */
export function forParquet(column: Column & { sql?: string }): string {
  const name = quoteName(column.name);
  const type = column.type.replace(
    /^(?:(?:Nullable|LowCardinality)\(|SimpleAggregateFunction\(\w+, )+|\)+$/g,
    '',
  );
  const isWide = /^U?Int(?:128|256)$/.test(type);
  // These can have 78 digits, which only text holds.
  if (isWide && (isTokenAmount(column) || column.name === 'token_id')) return `toString(${name}) AS ${name}`;
  if (isWide) return `toDecimal128(toString(${name}), 0) AS ${name}`;
  if (/^DateTime(?!64)/.test(type)) return `toDateTime64(${name}, 3, 'UTC') AS ${name}`;
  if (type === 'Date') return `toDate32(${name}) AS ${name}`;
  // In an array or a tuple.
  const inner = column.type.replace(/\bU?Int(?:128|256)\b/g, 'String');
  return inner === column.type ? (column.sql ?? name) : `CAST(${name} AS ${inner}) AS ${name}`;
}
