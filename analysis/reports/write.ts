import { countReceipts, loadedDatasets } from '../../clickhouse/state/counts.js';
import type { Store } from '../../clickhouse/store.js';
import type { Dataset } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import type { S3Options } from '../../support/s3.js';
import { plural } from '../../support/text.js';
import { writeOut } from '../destination.js';
import type { Report } from './catalog.js';
import type { Row } from './columns.js';
import { EXTENSIONS, TEXT_FORMATS, type TextFormat } from './formats.js';
import { openReport, type ReportData, type Selection } from './query.js';

const TABLE_ROWS = 10;

type Format = TextFormat | 'parquet';

const isForReading = (format: Format): boolean => format === 'table' || format === 'markdown';

async function noticeFor(store: Store, { needs }: Report, loaded: Dataset[]): Promise<string | undefined> {
  const lacked = needs.filter((dataset) => !loaded.includes(dataset));
  // Receipts count as loaded once they are in their transactions.
  const counts = lacked.includes('receipts') ? await Promise.all(store.shards.map(countReceipts)) : [];
  const waiting = counts.reduce((sum, shard) => sum + Number(shard.waiting), 0);
  const missing = lacked.filter((dataset) => dataset !== 'receipts' || waiting === 0);
  const sentences = [
    missing.length > 0 &&
      `No ${missing.join(' or ').replace('_', ' ')} are loaded. Add them with \`weir ingest\`.`,
    waiting > 0 &&
      `${plural(waiting, 'receipt')} ${waiting === 1 ? 'waits for its transaction' : 'wait for their transactions'}.`,
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

/** The loaded datasets. A format for programs stays data, so the log tells why a report that was named is empty. */
async function loadedFor(store: Store, reports: Report[], format: Format): Promise<Dataset[]> {
  const loaded = await loadedDatasets(store);
  const notice =
    reports.length === 1 && !isForReading(format) && (await noticeFor(store, reports[0]!, loaded));
  if (notice) log.info(notice);
  return loaded;
}

/** Opens a report for a format. One for reading says what to load `instead` of showing no rows. */
async function open(
  store: Store,
  report: Report,
  format: Format,
  selection: Selection,
  loaded: Dataset[],
): Promise<ReportData & { instead?: string[] }> {
  const names = isForReading(format) ? 'beside' : 'last';
  const unloaded = Object.entries(report.shownWith ?? {}).flatMap(([column, dataset]) =>
    loaded.includes(dataset) ? [] : column,
  );
  const data = await openReport(
    store,
    { ...report, hidden: [...(report.hidden ?? []), ...unloaded] },
    { ...selection, ...(loaded.includes('labels') && { names }) },
  );
  const notice = isForReading(format) && (await noticeFor(store, report, loaded));
  if (notice) return { ...data, instead: [`${notice}\n`] };
  const { zero, needs } = report;
  if (zero && needs.every((dataset) => loaded.includes(dataset))) {
    const rows = await allRows(data);
    if (rows.every((row) => Number(row[zero.column]) === 0)) log.info(zero.why);
  }
  return data;
}

async function allRows(data: ReportData): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const some of data.rows()) rows.push(...some);
  return rows;
}

/** The reports as one text. Several in JSON are an object by name. */
export async function* printReports(
  store: Store,
  reports: Report[],
  format: TextFormat,
  selection: Selection,
): AsyncGenerator<string> {
  const several = reports.length > 1;
  const loaded = await loadedFor(store, reports, format);
  for (const [index, report] of reports.entries()) {
    const limit = selection.limit ?? (report.ranked && format === 'table' ? TABLE_ROWS : undefined);
    const data = await open(store, report, format, { ...selection, limit }, loaded);
    if (format === 'json' && several) yield `${index === 0 ? '{' : ','}"${report.name}": `;
    if (isForReading(format))
      yield `${index > 0 ? '\n' : ''}${format === 'table' ? '' : '## '}${report.title} (${report.name})\n\n`;
    yield* data.instead ?? TEXT_FORMATS[format](data.columns, data.rows());
  }
  if (format === 'json' && several) yield '}\n';
}

export interface FileOptions extends Selection, S3Options {
  out: string;
  format: Format;
}

/** Writes a file for each report, and an SVG for each of its charts that has a bar. Yields where. */
export async function* writeReports(
  store: Store,
  reports: Report[],
  options: FileOptions,
): AsyncGenerator<string> {
  const { out, format } = options;
  const loaded = await loadedFor(store, reports, format);
  for (const report of reports) {
    const data = await open(store, report, format, options, loaded);
    const content =
      format === 'parquet'
        ? await data.parquet()
        : (data.instead ?? TEXT_FORMATS[format](data.columns, data.rows()));
    yield await writeOut(out, `${report.name}.${EXTENSIONS[format]}`, content, options);
    if (!report.charts) continue;
    const rows = await allRows(data);
    const { drawChart } = await import('./chart.js');
    for (const chart of report.charts) {
      const name = `${report.name}.${chart.name ?? chart.column}.svg`;
      if (rows.some((row) => Number(row[chart.column]) !== 0))
        yield await writeOut(out, name, [drawChart(chart, rows)], options);
      else if (rows.length > 0)
        log.info(`${name} is not drawn, since ${chart.column} is zero or unknown in every month.`);
    }
  }
}
