import type { Store } from './store.js';

/**
 * The keys of the sources that are in the tables, and of those that are on `topics`, which names a set of
 * topics on some cluster.
 */
export async function loadedSources(store: Store, topics: string | undefined): Promise<Set<string>> {
  const rows = await store.head.rows<{ key: string }>(store.sql('clickhouse/queries/loaded_sources.sql'), {
    params: { topics: topics ?? '' },
  });
  return new Set(rows.map(({ key }) => key));
}

/** With no `topics`, the sources are known to be in the tables. */
export async function recordSources(store: Store, keys: string[], topics: string | undefined): Promise<void> {
  if (keys.length > 0)
    await store.head.insert(
      'log_sources',
      keys.map((key) => ({ key, topics: topics ?? '' })),
    );
}
