// The scripts in views/, which every migration runs again.
import { readdirSync } from 'node:fs';
import { DATASETS, definitionOf, parentOf, type Dataset } from '../schemas/datasets/index.js';
import { assetPath, fillTemplate, readAsset, statementsOf } from '../support/assets.js';
import { INDEXED } from './lookups/watermark.js';
import type { Server } from './server.js';
import type { Meta } from './state/meta.js';
import type { Store } from './store.js';

/**
 * From 25.9 ClickHouse can apply skip indexes as it reads. It then plans a read of every granule, and so a look at the
 * few rows above a watermark costs more with each one that is stored.
 */
const LATE_SKIPPING = 'use_skip_indexes_on_data_read';

export async function knowsLateSkipping(server: Server): Promise<boolean> {
  return (await server.rows(`SELECT 1 FROM system.settings WHERE name = '${LATE_SKIPPING}'`)).length > 0;
}

/** What views may name in braces. */
function viewFragments(store: Store, skipsLate: boolean, { numbering }: Meta): Record<string, string> {
  const loaded = DATASETS.filter((dataset) => parentOf(dataset) === dataset).map((dataset) => {
    const current = definitionOf(dataset).keeps === 'latest' ? 'FINAL WHERE NOT removed' : '';
    return `UNION ALL SELECT '${dataset}' FROM ${store.everywhere(`raw_${dataset}`)} ${current} LIMIT 1`;
  });
  return {
    whole_sum: readAsset('clickhouse/sql/whole_sum.sql'),
    dollars: readAsset('clickhouse/sql/dollars.sql').trim(),
    contract_kind: readAsset('clickhouse/sql/contract_kind.sql'),
    token_names: readAsset('clickhouse/sql/token_names.sql'),
    loaded_datasets: loaded.join('\n'),
    skip_first: skipsLate ? `SETTINGS ${LATE_SKIPPING} = 0` : '',
    index_views: INDEXED.map((dataset) =>
      store.sql('clickhouse/sql/index_views.sql', {
        dataset,
        table: store.everywhere(`index_${dataset}`),
        shards: String(store.shards.length),
      }),
    ).join('\n'),
    // A transaction's block, for users, who are not to see a stand-in. Its table is `t`.
    shown_block: numbering === 'unnumbered' ? 'CAST(NULL AS Nullable(UInt32))' : 't.block_number',
  };
}

export function sqlFiles(folder: string): string[] {
  return readdirSync(assetPath(`clickhouse/${folder}`))
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => `clickhouse/${folder}/${name}`);
}

/**
 * On shards, ClickHouse 26.7 can give the set of a GLOBAL IN to only one of the tables below it, and the others then
 * silently match nothing. So a public view of several tables keeps the filters above it from being sent to the shards.
 * Such a view ends in a SELECT of its own, and not in a UNION.
 */
function guarded({ shards }: Store, statement: string): string {
  const isPublic = /^CREATE OR REPLACE VIEW (?!base_)/m.test(statement);
  if (shards.length === 1 || !isPublic || !/\b(?:JOIN|UNION|FROM \w)/.test(statement)) return statement;
  if (/^UNION/m.test(statement))
    throw new Error(`A setting would reach only a part of this view: ${statement}`);
  return `${statement}\nSETTINGS allow_push_predicate_ast_for_distributed_subqueries = 0`;
}

export function viewScripts(store: Store, skipsLate: boolean, meta: Meta): string[] {
  const fragments = viewFragments(store, skipsLate, meta);
  return sqlFiles('views').map((path) => {
    const statements = statementsOf(readAsset(path)).map((statement) => guarded(store, statement));
    return store.fill(statements.join(';'), fragments);
  });
}

/** The query of each view, by its name, with its `{{names}}` not filled in. */
function viewQueries(): Map<string, string> {
  const statements = sqlFiles('views').flatMap((path) => statementsOf(readAsset(path)));
  const views = statements.map((statement) => /^CREATE OR REPLACE VIEW (\w+) AS\s([^]*)/m.exec(statement));
  return new Map(views.flatMap((view) => (view ? [[view[1]!, view[2]!.trim()]] : [])));
}

export const weirViews = (): string[] => [
  ...viewQueries().keys(),
  ...INDEXED.flatMap((dataset) => [`base_${dataset}_index`, `base_${dataset}_watermark`]),
];

/** The query of a dataset's public view, such as `transactions`, with `rows` in place of its raw table. */
export function rowsViewOver(store: Store, meta: Meta, dataset: Dataset, rows: string): string {
  const fragments = { ...viewFragments(store, false, meta), [`raw_${dataset}`]: rows };
  return fillTemplate(viewQueries().get(dataset)!, (name) => fragments[name]);
}
