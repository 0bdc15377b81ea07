// Each aggregate's query stands once, in aggregates/. Repairs and changes run it, and its materialized view is made from it.
import { DATASETS, definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { fillTemplate, readAsset } from '../support/assets.js';
import { exclusively } from './exclusive.js';
import type { Server } from './server.js';
import { readMeta, writeMeta } from './state/meta.js';

interface MaterializedView {
  dataset: Dataset;
  /** The aggregate that it feeds, such as `agg_miners`. The view is then `agg_miners_mv`. */
  table: string;
  query: string;
}

/** An aggregate's query for its materialized view. A change marks its rows as `revised`, and adds its own difference. */
export function overNewRows(summary: string, dataset: Dataset): string {
  return fillTemplate(summary, () => `(SELECT * FROM raw_${dataset} WHERE NOT revised)`);
}

export function materializedViews(): MaterializedView[] {
  return DATASETS.flatMap((dataset) =>
    definitionOf(dataset).aggregates.map((table) => ({
      dataset,
      table,
      query: overNewRows(readAsset(`clickhouse/aggregates/${table}.sql`), dataset),
    })),
  );
}

function define(server: Server, statement: string): Promise<void> {
  return exclusively(server, 'migrate', (queryId) => server.run(statement, { queryId }));
}

/** Creates or updates the view that feeds `table`. `beforeCreating` is called if it is new. */
export async function defineMaterializedView(
  server: Server,
  table: string,
  query: string,
  beforeCreating?: () => Promise<void>,
): Promise<void> {
  const [view] = await server.rows<{ result: number }>(`EXISTS TABLE ${table}_mv`);
  if (view!.result) return define(server, `ALTER TABLE ${table}_mv MODIFY QUERY\n${query}`);
  await beforeCreating?.();
  await define(server, `CREATE MATERIALIZED VIEW IF NOT EXISTS ${table}_mv TO ${table} AS\n${query}`);
}

/** Defines an aggregate's view. A new aggregate is filled from the stored rows by the next repair. */
export async function defineAggregate(
  server: Server,
  { dataset, table, query }: MaterializedView,
): Promise<void> {
  const unfilled = `unfilled:${table}` as const;
  // Noted first, so that a crash just after the view is made does not leave the stored rows out.
  await defineMaterializedView(server, table, query, () => writeMeta(server, { [unfilled]: 'true' }));
  if ((await readMeta(server))[unfilled] !== 'true') return;
  // An intent that is long overdue is repaired, however often that is interrupted.
  await define(
    server,
    `INSERT INTO log_intents (id, state, dataset, months, time)
     SELECT 'upgrade of ${table} ' || toString(generateUUIDv4()), 'open', '${dataset}',
         groupUniqArray(toStartOfMonth(${definitionOf(dataset).time})) AS months, 0
     FROM raw_${dataset}
     HAVING notEmpty(months)`,
  );
  await writeMeta(server, { [unfilled]: 'false' });
}
