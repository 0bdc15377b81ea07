// A user's query as a file, written as reports are.
import { extname } from 'node:path';
import { errorType } from '../clickhouse/errors.js';
import { onOneLine } from '../clickhouse/own/syntax.js';
import { wholeResult } from '../clickhouse/result.js';
import type { Store } from '../clickhouse/store.js';
import { UsageError, WeirError } from '../support/errors.js';
import type { Content } from './destination.js';
import type { Column, Row } from './reports/columns.js';
import { TEXT_FORMATS } from './reports/formats.js';
import { forParquet } from './reports/parquet.js';

const FORMATS = ['csv', 'json', 'parquet'] as const;
type Format = (typeof FORMATS)[number];

export function formatOfFile(path: string): Format {
  const format = FORMATS.find((each) => extname(path).toLowerCase() === `.${each}`);
  if (format) return format;
  throw new UsageError(
    `The ending of ${path} names no format that --out knows.`,
    'End it in .csv, .json or .parquet, or name any ClickHouse format with --format.',
  );
}

/** A row is kept by its columns' names, so one of two with the same name would be lost. */
function refuseTwins(columns: Column[]): void {
  const twin = columns.find(({ name }, at) => columns.findIndex((other) => other.name === name) < at);
  if (twin)
    throw new UsageError(`Two columns are named ${twin.name}.`, 'Name one of them otherwise, with AS.');
}

async function* asText(
  store: Store,
  query: string,
  format: 'csv' | 'json',
  signal: AbortSignal,
): AsyncGenerator<string> {
  let columns: Column[] | undefined;
  async function* batches(): AsyncGenerator<Row[]> {
    for await (const { lines } of wholeResult(store, query, signal)) {
      columns ??= lines.find(({ meta }) => meta)?.meta;
      const rows = lines.flatMap(({ row, totals }) => ((row ?? totals) ? [(row ?? totals)!] : []));
      if (columns)
        yield rows.map((row) => Object.fromEntries(columns!.map(({ name }, at) => [name, row[at]])) as Row);
    }
  }
  // The columns are known once the first batch has come.
  const rest = batches();
  const first = await rest.next();
  async function* all(): AsyncGenerator<Row[]> {
    if (!first.done) yield first.value;
    yield* rest;
  }
  try {
    refuseTwins(columns ?? []);
    yield* TEXT_FORMATS[format](columns ?? [], all());
  } finally {
    await rest.return(undefined);
  }
}

async function asParquet(store: Store, query: string, signal: AbortSignal): Promise<Content> {
  const line = await onOneLine(store.reader, query);
  const columns = await store.reader.rows<Column>(`DESCRIBE (${line})`);
  refuseTwins(columns);
  const list = columns.map(forParquet);
  return store
    .answer(`SELECT ${list.join(', ')} FROM (${line})`, 'Parquet', { signal })
    .catch((error: Error) => {
      if (errorType(error) !== 'ARGUMENT_OUT_OF_BOUND' || !/Too many digits/.test(error.message)) throw error;
      throw new WeirError(
        "A number in the result has more than 38 digits, which is the most that Parquet's readers take as a decimal.",
        'Select that column as text, as in toString(value) AS amount.',
      );
    });
}

export async function queryAsFile(
  store: Store,
  query: string,
  format: Format,
  signal: AbortSignal,
): Promise<Content> {
  return format === 'parquet' ? asParquet(store, query, signal) : asText(store, query, format, signal);
}
