import { basename, dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { ClickHouseError } from '@clickhouse/client';
import { writeOut } from '../../analysis/destination.js';
import { formatOfFile, queryAsFile } from '../../analysis/query-file.js';
import { errorType, explainQuery } from '../../clickhouse/errors.js';
import { openForReading } from '../../runtime/queries.js';
import { UsageError } from '../../support/errors.js';
import type { S3Options } from '../../support/s3.js';
import { matching, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { S3_OPTIONS } from '../flags.js';
import { print } from '../output.js';
import { readAhead } from '../read-ahead.js';

export const sql: CommandSpec<{ format?: string; out?: string } & S3Options> = {
  usage: 'sql <query>',
  description: 'run read-only SQL; - reads it from standard input',
  options: [
    option(
      '--format <name>',
      'any ClickHouse format (default: PrettyCompact on a terminal, else TSVWithNames)',
      matching(/^\w+$/, 'It must be the name of a ClickHouse format.'),
    ),
    option('--out <file>', 'write a .csv, .json or .parquet file with exact wei, on disk or under s3://'),
    ...S3_OPTIONS,
  ],
  examples: [
    'weir sql "SELECT * FROM top_contracts LIMIT 10"',
    'weir sql --format JSONEachRow "SELECT * FROM monthly_transactions"',
    'weir sql --out payments.parquet "SELECT hash, value FROM transactions"',
  ],
  async run(runtime, flags, [argument = '']) {
    const { out, format = process.stdout.isTTY ? 'PrettyCompact' : 'TSVWithNames' } = flags;
    const byEnding = out !== undefined && !flags.format && formatOfFile(out);
    const query = argument === '-' ? await text(process.stdin) : argument;
    if (query.trim() === '') throw new UsageError('The query is empty.');
    const { store } = await openForReading(runtime);
    try {
      const settings = { output_format_json_quote_decimals: 1, output_format_pretty_color: 0 } as const;
      const { signal } = runtime;
      const content = byEnding
        ? await queryAsFile(store, query, byEnding, signal)
        : await store.answer(query, format, { settings, signal });
      if (out !== undefined)
        return await print(`${await writeOut(dirname(out), basename(out), content, flags)}\n`);
      await print(
        readAhead(content),
        process.stdout.isTTY || /^(?:Pretty|Vertical|Markdown|MD$)/i.test(format),
      );
    } catch (error) {
      if (!(error instanceof ClickHouseError)) throw error;
      if (errorType(error) === 'UNKNOWN_FORMAT')
        throw new UsageError(error.message, 'Try CSVWithNames, JSONEachRow, Markdown or Parquet.');
      throw explainQuery(error, 'weir sql');
    }
  },
};
