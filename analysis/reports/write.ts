import type { Store } from '../../clickhouse/store.js';
import type { S3Options } from '../../support/s3.js';
import { writeOut } from '../destination.js';
import type { Report } from './catalog.js';
import type { Row } from './columns.js';
import { EXTENSIONS, TEXT_FORMATS, type TextFormat } from './formats.js';
import { openReport, type Selection } from './query.js';

const TABLE_ROWS = 10;

/** The reports as one text. Several in JSON are an object by name. */
export async function* printReports(
  store: Store,
  reports: Report[],
  format: TextFormat,
  selection: Selection,
): AsyncGenerator<string> {
  const several = reports.length > 1;
  for (const [index, report] of reports.entries()) {
    const limit = selection.limit ?? (report.ranked && format === 'table' ? TABLE_ROWS : undefined);
    const data = await openReport(store, report, { ...selection, limit });
    if (format === 'json' && several) yield `${index === 0 ? '{' : ','}"${report.name}": `;
    if (format === 'table' || format === 'markdown')
      yield `${index > 0 ? '\n' : ''}${format === 'table' ? '' : '## '}${report.title} (${report.name})\n\n`;
    yield* TEXT_FORMATS[format](data.columns, data.rows());
  }
  if (format === 'json' && several) yield '}\n';
}

export interface FileOptions extends Selection, S3Options {
  out: string;
  format: TextFormat | 'parquet';
}

/** Writes a file for each report, and an SVG for each of its charts. Yields where. */
export async function* writeReports(
  store: Store,
  reports: Report[],
  options: FileOptions,
): AsyncGenerator<string> {
  const { out, format } = options;
  for (const report of reports) {
    const data = await openReport(store, report, options);
    const content =
      format === 'parquet' ? await data.parquet() : TEXT_FORMATS[format](data.columns, data.rows());
    yield await writeOut(out, `${report.name}.${EXTENSIONS[format]}`, content, options);
    if (!report.charts) continue;
    const rows: Row[] = [];
    for await (const batch of data.rows()) rows.push(...batch);
    const { drawChart } = await import('./chart.js');
    for (const chart of report.charts)
      yield await writeOut(out, `${report.name}.${chart.column}.svg`, [drawChart(chart, rows)], options);
  }
}
