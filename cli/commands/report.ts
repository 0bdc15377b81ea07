import { parsePeriod } from '../../analysis/period.js';
import { REPORTS } from '../../analysis/reports/catalog.js';
import { EXTENSIONS } from '../../analysis/reports/formats.js';
import { printReports, writeReports } from '../../analysis/reports/write.js';
import { lastWashOptions, updateWash } from '../../analysis/wash/wash.js';
import { openForReading } from '../../runtime/queries.js';
import { UsageError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import type { S3Options } from '../../support/s3.js';
import { integer, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { PERIOD_OPTIONS, S3_OPTIONS } from '../flags.js';
import { print } from '../output.js';
import { readAhead } from '../read-ahead.js';

interface Flags extends S3Options {
  format?: keyof typeof EXTENSIONS | 'md';
  out?: string;
  from?: string;
  to?: string;
  limit?: number;
}

const NAMES = REPORTS.map(({ name }) => name).join(', ');

export const report: CommandSpec<Flags> = {
  usage: 'report [name]',
  description: 'show one analysis, or all, or write them to a folder or s3://',
  options: [
    option('--format <format>', 'csv, json and parquet hold exact wei (default: table, or csv with --out)', [
      ...Object.keys(EXTENSIONS),
      'md',
    ]),
    option('--out <where>', 'a folder or s3:// prefix; monthly series get SVG charts too'),
    ...PERIOD_OPTIONS,
    option('--limit <n>', 'rows of each report (default: all, or 10 of a ranking in a table)', integer(1)),
    ...S3_OPTIONS,
  ],
  examples: [
    'weir report top_contracts --from 2017 --to 2018-06',
    'weir report --out results --format parquet',
    `\n  Names: ${NAMES}`,
  ],
  async run(runtime, flags, [name = 'all']) {
    const reports = REPORTS.filter((each) =>
      name === 'all' ? !each.onlyByName : each.name === name.replaceAll('-', '_'),
    );
    if (reports.length === 0)
      throw new UsageError(`There is no report ${JSON.stringify(name)}.`, `The reports are ${NAMES}.`);
    const { out, limit } = flags;
    const format = flags.format === 'md' ? 'markdown' : (flags.format ?? (out ? 'csv' : 'table'));
    const period = flags.from || flags.to ? parsePeriod(flags.from, flags.to) : undefined;
    if (!out && (format === 'parquet' || (format === 'csv' && reports.length > 1))) {
      throw new UsageError(
        `As ${format}, each report is a file of its own.`,
        `Add --out FOLDER${format === 'csv' ? ', or name one report' : ''}.`,
      );
    }

    const { store } = await openForReading(runtime);
    if (runtime.settings.demo) log.info('These figures are synthetic.');
    if (reports.some((each) => each.wash)) await updateWash(store, await lastWashOptions(store));
    if (!out && format !== 'parquet')
      return print(readAhead(printReports(store, reports, format, { period, limit })));
    for await (const path of writeReports(store, reports, { ...flags, out: out!, format, period }))
      await print(`${path}\n`);
  },
};
