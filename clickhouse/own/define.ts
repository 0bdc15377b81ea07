// Users' own views. One process at a time changes them, in the turn that migrations take.
import { ClickHouseError } from '@clickhouse/client';
import { messageOf, UsageError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { explainQuery, isOutage, OwnAggregateError } from '../errors.js';
import { inMigrationTurn } from '../state/migration-turn.js';
import { STORAGE_TABLE, type Store } from '../store.js';
import { weirViews } from '../views.js';
import { compileAggregate, type Compiled } from './compile.js';
import { register, registered, type OwnView } from './registry.js';
import { refuse } from './rules.js';
import { onOneLine } from './syntax.js';
import { createTable, fillTable, dropUnusedTables } from './tables.js';

async function checkName(store: Store, name: string, views: OwnView[]): Promise<void> {
  if (!/^[a-z][a-z0-9_]{0,59}$/.test(name))
    throw new UsageError(
      `${JSON.stringify(name)} cannot name a view.`,
      'Use up to 60 small letters, digits and underscores, with a letter first, as in watched_days.',
    );
  if (views.some((view) => view.name === name)) return;
  const [table] = await store.head.rows<{ result: number }>(`EXISTS TABLE \`${name}\``);
  if (table!.result || STORAGE_TABLE.test(name) || /^(?:all|base|pipeline)_/.test(name))
    throw new UsageError(
      `The name ${name} is kept for weir, or belongs to a table that \`weir define\` did not make.`,
      `Choose another, such as my_${name}.`,
    );
}

/** Has the reader check the query. Returns it on one line, and the views that it names. */
async function parse(store: Store, query: string): Promise<{ line: string; reads: string[] }> {
  const line = await onOneLine(store.reader, query);
  if (!/^\(*(?:SELECT|WITH) /.test(line))
    throw new UsageError('Only a SELECT can be saved as a view.', 'docs/own-questions.md has examples.');
  await store.reader.rows(`DESCRIBE (${line})`);
  const nodes = await store.reader.rows<{ explain: string }>(`EXPLAIN AST ${line}`);
  const reads = nodes.flatMap(({ explain }) => /^ *TableIdentifier (?:\w+\.)?(\w+)/.exec(explain)?.[1] ?? []);
  return { line, reads: [...new Set(reads)] };
}

/** The views that read `name`, themselves or through others. */
function readersOf(name: string, views: OwnView[]): string[] {
  const direct = views.filter(({ reads }) => reads.includes(name)).map((view) => view.name);
  return [...new Set([...direct, ...direct.flatMap((reader) => readersOf(reader, views))])];
}

/** Fills an aggregate, and leaves nothing behind if its query fails on a stored row or cannot be shown. */
async function build(store: Store, compiled: Compiled): Promise<void> {
  try {
    await createTable(store, compiled);
    await store.reader.rows(`DESCRIBE (${compiled.view})`).catch((error: unknown) => {
      if (isOutage(error)) throw error;
      refuse(
        `after the sums, it uses something that is no key (${messageOf(error).split(/\.? [Ii]n scope /)[0]})`,
        'Give each key a name with AS in the SELECT list, and use that name in HAVING and beside the sums',
      );
    });
    await fillTable(store, compiled);
  } catch (error) {
    if (!isOutage(error)) await dropUnusedTables(store, compiled.name);
    throw error instanceof OwnAggregateError ? error.beforeItIsDefined() : error;
  }
}

async function save(store: Store, name: string, query: string, isAggregate: boolean): Promise<boolean> {
  const views = await registered(store, 'view');
  const earlier = views.find((view) => view.name === name);
  const asked = (error: unknown): never => {
    throw error instanceof ClickHouseError && !isOutage(error) ? explainQuery(error, 'weir define') : error;
  };
  const { line, reads } = await parse(store, query).catch(asked);
  const circular = [name, ...readersOf(name, views)].find((each) => reads.includes(each));
  if (circular)
    throw new UsageError(
      `${name} would read itself, through ${circular}.`,
      'Give the new view another name.',
    );
  const compiled = isAggregate ? await compileAggregate(store, name, line).catch(asked) : undefined;
  if (compiled && compiled.table !== earlier?.table) await build(store, compiled);

  // An earlier aggregate of this name is kept, and so stays exact, until no view shows it.
  await register(store, 'view', name, { name, query, reads, table: compiled?.table });
  for (const server of store.shards)
    await server.run(`CREATE OR REPLACE VIEW \`${name}\` AS ${compiled?.view ?? line}`);
  await dropUnusedTables(store, name);
  return earlier !== undefined;
}

/** Saves `query` as the view `name`, and says whether that took an earlier one's place. */
export function defineView(
  store: Store,
  name: string,
  query: string,
  isAggregate: boolean,
): Promise<boolean> {
  return inMigrationTurn(store.head, async () => {
    await checkName(store, name, await registered(store, 'view'));
    return save(store, name, query, isAggregate);
  });
}

async function forget(store: Store, name: string): Promise<void> {
  await register(store, 'view', name);
  await dropUnusedTables(store, name);
}

export function dropView(store: Store, name: string): Promise<void> {
  return inMigrationTurn(store.head, async () => {
    const [views, aggregates] = [await registered(store, 'view'), await registered(store, 'aggregate')];
    if (![...views, ...aggregates].some((each) => each.name === name))
      throw new UsageError(
        `No view ${JSON.stringify(name)} is defined.`,
        '`weir define` lists those that are.',
      );
    const readers = readersOf(name, views);
    if (readers.length > 0)
      throw new UsageError(`${name} is read by ${readers.join(', ')}.`, 'Drop or change those views first.');
    for (const server of store.shards) await server.run(`DROP VIEW IF EXISTS \`${name}\``);
    await forget(store, name);
  });
}

/**
 * For a migration, once weir's views are made: defines the users' over them again. An aggregate is filled anew only if
 * its rows now mean something else. A view that cannot be defined again stays as it is.
 */
export async function redefineViews(store: Store): Promise<void> {
  const views = await registered(store, 'view');
  // A view has more readers than any view that reads it, so this order defines it before them.
  const readers = (view: OwnView): string[] => readersOf(view.name, views);
  for (const view of views.toSorted((a, b) => readers(b).length - readers(a).length)) {
    const name = weirViews().includes(view.name) ? `own_${view.name}` : view.name;
    try {
      await save(store, name, view.query, view.table !== undefined);
    } catch (error) {
      if (isOutage(error)) throw error;
      log.warn(`Your view ${view.name} could not be defined again: ${messageOf(error).replace('\n', ' ')}`);
      continue;
    }
    if (name === view.name) continue;
    await forget(store, view.name);
    const users = ['Your queries', ...readers(view)].join(', ');
    log.warn(`weir now has a view ${view.name}, so yours is named ${name}. ${users} must use that name.`);
  }
}
