import { csvLine } from '../../support/csv.js';
import { alignColumns } from '../../support/table.js';
import { printableLine } from '../../support/text.js';
import { isNumeric, type Column, type Row } from './columns.js';
import { readable } from './readable.js';

type Format = (columns: Column[], batches: AsyncIterable<Row[]>) => AsyncGenerator<string>;

/** Also keeps a phishing domain from being turned into a link. */
function markdownText(text: string): string {
  const plain = printableLine(text);
  if (/^[\w ,:-]*$/.test(plain) && !plain.includes('_')) return plain;
  const backticks = '`'.repeat(Math.max(0, ...(plain.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${backticks} ${plain.replace(/\\?\|/g, '\\|')} ${backticks}`;
}

/** CSV and JSON hold exact wei. Tables and Markdown are for reading, and show Ether and gwei. */
export const TEXT_FORMATS = {
  async *table(columns, batches) {
    const views = columns.map(readable);
    const lines = [views.map(({ heading }) => heading)];
    for await (const rows of batches)
      for (const row of rows)
        lines.push(views.map(({ show }, index) => show(row[columns[index]!.name] ?? null, row)));
    yield lines.length > 1 ? alignColumns(lines, columns.map(isNumeric)) : 'Nothing was found.\n';
  },

  async *csv(columns, batches) {
    yield csvLine(columns.map(({ name }) => name));
    for await (const rows of batches)
      yield rows
        .map((row) =>
          csvLine(
            columns.map(({ name }) => row[name]),
            columns,
          ),
        )
        .join('');
  },

  async *json(_columns, batches) {
    let count = 0;
    yield '[';
    for await (const rows of batches)
      yield rows.map((row) => `${count++ > 0 ? ',' : ''}\n${JSON.stringify(row)}`).join('');
    yield '\n]\n';
  },

  async *markdown(columns, batches) {
    const views = columns.map((column) => ({ ...readable(column), column }));
    const line = (cells: string[]): string => `| ${cells.join(' | ')} |\n`;
    yield (
      line(views.map(({ heading }) => heading)) +
      line(columns.map((column) => (isNumeric(column) ? '--:' : '---')))
    );
    for await (const rows of batches) {
      const cells = (row: Row): string[] =>
        views.map(({ show, column }) =>
          (isNumeric(column) ? String : markdownText)(show(row[column.name] ?? null, row)),
        );
      yield rows.map((row) => line(cells(row))).join('');
    }
  },
} satisfies Record<string, Format>;

export type TextFormat = keyof typeof TEXT_FORMATS;

export const EXTENSIONS: Record<TextFormat | 'parquet', string> = {
  table: 'txt',
  csv: 'csv',
  json: 'json',
  markdown: 'md',
  parquet: 'parquet',
};
