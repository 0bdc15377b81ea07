import { randomUUID } from 'node:crypto';
import { writeOut } from '../../analysis/destination.js';
import type { Column, Row } from '../../analysis/reports/columns.js';
import { EXTENSIONS, TEXT_FORMATS } from '../../analysis/reports/formats.js';
import type { Store } from '../../clickhouse/store.js';
import { queryRejects, retryRejects, type RejectFilter } from '../../consumers/dead-letters.js';
import { countsOfRun } from '../../consumers/load-counts.js';
import { REJECT_KINDS, type Reject } from '../../clickhouse/state/rejects.js';
import { openForReading } from '../../runtime/queries.js';
import { DATASETS } from '../../schemas/datasets/index.js';
import type { Conventions } from '../../schemas/values/conventions.js';
import { formatCount, plural, printable, truncate } from '../../support/text.js';
import { integer, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { CONVENTION_OPTIONS } from '../flags.js';
import { print, printCounts } from '../output.js';
import { readAhead } from '../read-ahead.js';

interface Flags extends RejectFilter, Conventions {
  format?: 'table' | 'csv' | 'json';
  out?: string;
  limit?: number;
  retry?: boolean;
}

const NAMES = [
  'rejected_at',
  'dataset',
  'kind',
  'source',
  'line',
  'topic',
  'partition',
  'offset',
  'reason',
  'raw',
];
const COLUMNS: Column[] = NAMES.map((name) => ({
  name,
  type: /line|partition|offset/.test(name) ? 'Int64' : 'String',
}));
const SHOWN = 20;

/** The count for each rule, then the first rejects in full. */
async function* describe(store: Store, flags: Flags): AsyncGenerator<string> {
  let total = 0;
  for await (const rows of queryRejects<Reject & { rejects: string }>(
    store,
    'count',
    'dataset, kind, rule',
    flags,
  )) {
    for (const { rejects, dataset, rule } of rows) {
      total += Number(rejects);
      yield `${formatCount(Number(rejects)).padStart(9)}  ${dataset}: ${rule}\n`;
    }
  }
  const limit = flags.limit ?? SHOWN;
  for await (const rows of queryRejects<Reject>(store, 'list', NAMES.join(), flags, limit)) {
    for (const { source, line, topic, partition, offset, reason, raw } of rows) {
      const position = topic ? ` (${topic}, partition ${partition}, offset ${offset})` : '';
      yield printable(
        `\n${source}, line ${line}${position}\n  ${reason}\n  ${truncate(raw, 400).replaceAll('\n', '\\n')}\n`,
      );
    }
  }
  if (total === 0) yield 'No rejects.\n';
  if (total > limit)
    yield `\n${formatCount(total - limit)} more. Raise --limit, or export them with --format csv.\n`;
}

export const rejects: CommandSpec<Flags> = {
  usage: 'rejects',
  description: 'show what was refused and why; export it, or try it again',
  options: [
    option('--dataset <name>', 'only of this dataset', DATASETS),
    option('--kind <kind>', 'only of this kind', REJECT_KINDS),
    option('--source <text>', 'only from sources whose name has this'),
    option('--reason <text>', 'only whose reason has this'),
    option('--limit <n>', `how many (default: ${SHOWN} in a table, else all)`, integer(0)),
    option('--format <format>', '(default: table, or csv with --out)', ['table', 'csv', 'json']),
    option('--out <where>', 'write them to a folder or s3:// prefix'),
    option('--retry', 'read the invalid rows again, and store those that now pass'),
    ...CONVENTION_OPTIONS,
  ],
  examples: [
    'weir rejects --dataset transactions --reason value',
    'weir rejects --format csv',
    'weir rejects --retry --date-order dmy',
  ],
  async run(runtime, flags) {
    const database = await openForReading(runtime);
    const { store } = database;
    if (flags.retry) {
      const consumer = new (await import('../../runtime/consumer.js')).Consumer(runtime, database, undefined);
      const { dateOrder, decimalMark } = flags;
      const run = randomUUID();
      const { tried, passed } = await retryRejects(consumer.pipeline, run, flags, {
        ...(dateOrder && { dateOrder }),
        ...(decimalMark && { decimalMark }),
      });
      await consumer.catchUp();
      await print(
        `${plural(tried, 'reject')} tried again: ${formatCount(passed)} now pass, ${formatCount(tried - passed)} still fail.\n`,
      );
      if (passed > 0) await printCounts(await countsOfRun(store, run));
      return;
    }
    const { out, format = out ? 'csv' : 'table' } = flags;
    const content =
      format === 'table'
        ? describe(store, flags)
        : TEXT_FORMATS[format](COLUMNS, queryRejects<Row>(store, 'list', NAMES.join(), flags, flags.limit));
    await print(
      out ? `${await writeOut(out, `rejects.${EXTENSIONS[format]}`, content)}\n` : readAhead(content),
    );
  },
};
