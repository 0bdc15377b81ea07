// What users have defined. It is kept in the first shard's log_meta.
import type { Dataset } from '../../schemas/datasets/index.js';
import { writeMeta } from '../state/meta.js';
import type { Store } from '../store.js';

/** An aggregate's table is named as in `agg_own_watched_3f9a1c20`, after its view and a digest of what it holds. */
export const OWN_TABLE_PREFIX = 'agg_own_';

/** A view of `weir define`. It is registered once it can be read. */
export interface OwnView {
  name: string;
  /** As the user wrote it. */
  query: string;
  /** The views that the query names. */
  reads: string[];
  /** Of the aggregate that it shows, if it does. */
  table?: string;
}

/** An aggregate that every writer keeps. Until a view shows it, it may be partly filled. */
export interface OwnAggregate {
  /** Of the view that it is for. */
  name: string;
  table: string;
  dataset: Dataset;
  /** As a file of aggregates/: the table's columns, from `{{rows}}`. */
  summary: string;
}

interface Entries {
  view: OwnView;
  aggregate: OwnAggregate;
}

export async function registered<Kind extends keyof Entries>(
  store: Store,
  kind: Kind,
): Promise<Entries[Kind][]> {
  const rows = await store.head.rows<{ value: string }>(
    "SELECT value FROM log_meta FINAL WHERE startsWith(key, {prefix:String}) AND value != '' ORDER BY key",
    { params: { prefix: `own:${kind}:` } },
  );
  return rows.map(({ value }) => JSON.parse(value) as Entries[Kind]);
}

/** A view's key is its name, and an aggregate's its table. With no `entry`, the key is forgotten. */
export function register<Kind extends keyof Entries>(
  store: Store,
  kind: Kind,
  key: string,
  entry?: Entries[Kind],
): Promise<void> {
  return writeMeta(store.head, { [`own:${kind}:${key}`]: entry ? JSON.stringify(entry) : '' });
}

/** The aggregates whose `weir define` has not reached its end. */
export async function unfinishedAggregates(store: Store): Promise<OwnAggregate[]> {
  const shown = (await registered(store, 'view')).map(({ table }) => table);
  return (await registered(store, 'aggregate')).filter(({ table }) => !shown.includes(table));
}
