import type { Store } from './store.js';

/** The keys of the sources that are in the tables, and unless `storedOnly` of those that are on the topics. */
export async function loadedSources(store: Store, storedOnly: boolean): Promise<Set<string>> {
  const rows = await store.head.rows<{ key: string }>(store.sql('clickhouse/queries/loaded_sources.sql'), {
    params: { storedOnly },
  });
  return new Set(rows.map(({ key }) => key));
}

export async function recordSources(store: Store, keys: string[], stored: boolean): Promise<void> {
  if (keys.length > 0)
    await store.head.insert(
      'log_sources',
      keys.map((key) => ({ key, stored: Number(stored) })),
    );
}
