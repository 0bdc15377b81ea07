import { text } from 'node:stream/consumers';
import { ClickHouseError } from '@clickhouse/client';
import { errorType, explainQuery } from '../../clickhouse/errors.js';
import { openForReading } from '../../runtime/queries.js';
import { UsageError } from '../../support/errors.js';
import { matching, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';
import { readAhead } from '../read-ahead.js';

export const sql: CommandSpec<{ format?: string }> = {
  usage: 'sql <query>',
  description: 'run read-only SQL; - reads it from standard input',
  options: [
    option(
      '--format <name>',
      'any ClickHouse format (default: PrettyCompact on a terminal, else TSVWithNames)',
      matching(/^\w+$/, 'It must be the name of a ClickHouse format.'),
    ),
  ],
  examples: [
    'weir sql "SELECT * FROM top_contracts LIMIT 10"',
    'weir sql --format JSONEachRow "SELECT * FROM monthly_transactions"',
  ],
  async run(runtime, { format = process.stdout.isTTY ? 'PrettyCompact' : 'TSVWithNames' }, [argument = '']) {
    const query = argument === '-' ? await text(process.stdin) : argument;
    if (query.trim() === '') throw new UsageError('The query is empty.');
    const { store } = await openForReading(runtime);
    try {
      const settings = { output_format_json_quote_decimals: 1, output_format_pretty_color: 0 } as const;
      await print(
        readAhead(await store.answer(query, format, { settings, signal: runtime.signal })),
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
