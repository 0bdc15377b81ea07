// Which stored rows came from an earlier version of a file.
import { stampAt } from '../../kafka/stamp.js';
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { FILES_A_RETRACTION } from '../../schemas/envelope.js';
import { addTo, type Counts } from '../../support/counts.js';
import { numberArray } from '../server.js';
import type { Store } from '../store.js';
import { producedOf } from '../write/fragments.js';

/** Each shard has all that is known of its records, so each is asked by itself. */
async function countBy(
  store: Store,
  datasets: Dataset[],
  queryOf: (dataset: Dataset) => string,
  params?: Record<string, unknown>,
): Promise<Counts> {
  const counts: Counts = {};
  for (const server of store.shards) {
    const rows = await server.rows<{ name: string; rows: string }>(
      datasets.map(queryOf).join('\nUNION ALL\n'),
      { params },
    );
    for (const { name, rows: count } of rows) addTo(counts, name, Number(count));
  }
  return counts;
}

function fragmentsOf(dataset: Dataset): Record<string, string> {
  return { dataset, key: definitionOf(dataset).identity.join(', '), produced: producedOf(dataset) };
}

const isLatest = (dataset: Dataset): boolean => definitionOf(dataset).keeps === 'latest';

/** By file, the stored rows that it gave before `since`, in Unix microseconds, and has not given again. */
export async function countLostRows(
  store: Store,
  files: string[],
  since: number,
  datasets = DATASETS,
): Promise<Counts> {
  const queryOf = (dataset: Dataset): string =>
    store.sql(
      `clickhouse/state/sql/lost_${isLatest(dataset) ? 'listings' : 'rows'}.sql`,
      fragmentsOf(dataset),
    );
  const counts: Counts = {};
  for (let at = 0; at < files.length; at += FILES_A_RETRACTION) {
    const params = {
      files: numberArray(files.slice(at, at + FILES_A_RETRACTION)),
      since: String(stampAt(since)),
    };
    Object.assign(counts, await countBy(store, datasets, queryOf, params));
  }
  return counts;
}

/** By the last part of their source's name, the stored rows that name no file. The name is empty where it was not kept. */
export function countUntracedRows(store: Store, datasets = DATASETS): Promise<Counts> {
  return countBy(store, datasets, (dataset) =>
    store.sql(
      `clickhouse/state/sql/untraced_${isLatest(dataset) ? 'listings' : 'rows'}.sql`,
      fragmentsOf(dataset),
    ),
  );
}
