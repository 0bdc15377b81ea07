import { SettingsMap } from '@clickhouse/client';
import { RANKINGS } from '../../clickhouse/rankings/definitions.js';
import type { QueryOptions } from '../../clickhouse/server.js';
import type { Store } from '../../clickhouse/store.js';
import { DATASETS, definitionOf } from '../../schemas/datasets/index.js';
import type { Content } from '../destination.js';
import type { Period } from '../period.js';
import type { Report } from './catalog.js';
import type { Column, Row } from './columns.js';
import { withNames } from './names.js';
import { forParquet } from './parquet.js';

export interface Selection {
  /** Every month that it touches counts whole. */
  period?: Period;
  limit?: number;
  /** Where the names of labelled addresses go. Without it there are none. */
  names?: 'beside' | 'last';
}

/** Narrows the tables under the views, so that each view's own SQL gives the answer for the period. */
function periodFilters({ database }: Store, { from, to }: Period): SettingsMap {
  // Both are checked dates. The map's values are SQL inside SQL strings, hence the escaped quotes.
  const [first, last] = [from, to].map((date) => `toDate(\\'${date.slice(0, 7)}-01\\')`);
  const within = (month: string): string => `${month} BETWEEN ${first} AND ${last}`;
  const byTime = within('toStartOfMonth(block_timestamp)');
  const overlaps = `toStartOfMonth(last_seen) >= ${first} AND toStartOfMonth(first_seen) <= ${last}`;
  const aggregates = [
    ...DATASETS.flatMap((dataset) => definitionOf(dataset).aggregates),
    ...RANKINGS.map(({ table }) => table),
  ];
  const filters = {
    ...Object.fromEntries(aggregates.map((table) => [table, within('month')])),
    raw_transactions: byTime,
    // Side 0 is the watermark.
    index_transactions: `side = 0 OR ${within('toStartOfMonth(time)')}`,
    summary_wash_transfers: byTime,
    summary_wash_rings: overlaps,
    summary_token_wash_rings: overlaps,
    summary_nft_round_trips: overlaps,
  };
  const entries = Object.entries(filters).flatMap(([table, filter]) => [
    [`${database}.${table}`, filter],
    [`${database}.all_${table}`, filter],
  ]);
  return SettingsMap.from(Object.fromEntries(entries) as Record<string, string>);
}

export interface ReportData {
  columns: Column[];
  rows(): AsyncIterable<Row[]>;
  parquet(): Promise<Content>;
}

export async function openReport(
  store: Store,
  report: Report,
  { period, limit, names }: Selection,
): Promise<ReportData> {
  const { reader } = store;
  const options: QueryOptions = {
    params: { view: report.name, limit: limit ?? Number.MAX_SAFE_INTEGER },
    settings: {
      wait_end_of_query: 1,
      // Dollars keep their cents, and pass through no float.
      output_format_json_quote_decimals: 1,
      output_format_decimal_trailing_zeros: 1,
      ...(period && { additional_table_filters: periodFilters(store, period) }),
    },
  };
  const described = await reader.rows<Column>('DESCRIBE {view:Identifier}', {
    params: options.params,
  });
  const own = described
    .filter(({ name }) => !report.hidden?.includes(name))
    .map(({ name, type }) => ({ name, type, sql: name }));
  const columns = names ? withNames(own, names === 'beside') : own;
  const select = (list: string[]): string =>
    `SELECT ${list.join(', ')} FROM {view:Identifier} LIMIT {limit:UInt64}`;
  return {
    columns,
    rows: () => reader.streamRows<Row>(select(columns.map(({ sql }) => sql)), options),
    parquet: () => reader.bytes(select(columns.map(forParquet)), 'Parquet', options),
  };
}
