import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { defineView, dropView } from '../../clickhouse/own/define.js';
import { registered, unfinishedAggregates } from '../../clickhouse/own/registry.js';
import type { Store } from '../../clickhouse/store.js';
import { openForReading, preferRunningDemo } from '../../runtime/queries.js';
import { messageOf, UsageError } from '../../support/errors.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

interface Flags {
  aggregate?: boolean;
  file?: string;
  drop?: boolean;
}

async function listing(store: Store): Promise<string> {
  const views = (await registered(store, 'view')).map(
    ({ name, table, query }) => `${name} (${table ? 'aggregate' : 'view'})\n${query.replace(/^/gm, '  ')}\n`,
  );
  const unfinished = (await unfinishedAggregates(store)).map(
    ({ name }) =>
      `${name} (aggregate, not yet filled)\n  If its command has ended, run it again or drop it.\n`,
  );
  return [...views, ...unfinished].join('') || 'No view is defined. `weir define NAME QUERY` saves one.\n';
}

async function queryOf(argument: string | undefined, file: string | undefined): Promise<string> {
  if (argument !== undefined && file !== undefined)
    throw new UsageError('There is both a query and --file.', 'Give one of them.');
  const unreadable = (error: unknown): never => {
    throw new UsageError(`${file} cannot be read: ${messageOf(error)}`, 'Give --file a file with one query.');
  };
  const query =
    file !== undefined
      ? await readFile(file, 'utf8').catch(unreadable)
      : argument === '-'
        ? await text(process.stdin)
        : argument;
  if (!query?.trim())
    throw new UsageError('There is no query.', 'Give one after the name, in quotes, or with --file.');
  return query.trim();
}

export const define: CommandSpec<Flags> = {
  usage: 'define [name] [query]',
  description: 'save a query as a view; with no name, list the saved ones',
  options: [
    option('--aggregate', 'keep its counts and sums up to date as rows arrive, change and go'),
    option('--file <path>', 'read the query from a file'),
    option('--drop', 'remove the view').conflicts(['aggregate', 'file']),
  ],
  examples: [
    'weir define big_payments "SELECT * FROM transactions WHERE value >= 1e21"',
    'weir define senders --aggregate "SELECT from_address, sum(value) AS wei FROM transactions GROUP BY from_address"',
    'weir define senders --drop',
  ],
  async run(runtime, { aggregate = false, file, drop }, [name, argument]) {
    if (name === undefined) {
      if (aggregate || file !== undefined || drop)
        throw new UsageError('The view has no name.', 'Give one, as in `weir define NAME QUERY`.');
    } else if (!drop) {
      const query = await queryOf(argument, file);
      const isReplaced = await defineView((await openForReading(runtime)).store, name, query, aggregate);
      return print(
        `${isReplaced ? 'Replaced' : 'Defined'} the ${aggregate ? 'aggregate' : 'view'} ${name}.\n`,
      );
    }
    if (argument !== undefined) throw new UsageError('--drop takes no query.', 'Give the name alone.');
    // With no repair first, since the aggregate that is to go may be what makes a repair fail.
    await preferRunningDemo(runtime);
    const { store } = await runtime.database();
    if (name === undefined) return print(await listing(store));
    await dropView(store, name);
    await print(`Dropped ${name}.\n`);
  },
};
