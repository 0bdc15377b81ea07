import type { Store } from './store.js';

/**
 * The keys of the sources that are in the tables, and of those that are on `topics`, which names a set of
 * topics on some cluster.
 */
export async function loadedSources(store: Store, topics: string | undefined): Promise<Set<string>> {
  // A file that was sent before a gap or a removal may have lost rows to it, so it is not taken as loaded.
  const rows = await store.head.rows<{ key: string }>(
    `SELECT DISTINCT key FROM log_sources
     WHERE topics IN ('', {topics:String})
         AND time >= (SELECT max(rejected_at) FROM raw_rejects WHERE kind = 'gap')
         AND time > (SELECT max(time) FROM log_sources WHERE key = 'removal')`,
    { params: { topics: topics ?? '' } },
  );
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

/** Any file may hold a record that was removed, so all of them can be loaded again. */
export function forgetSources(store: Store): Promise<void> {
  return recordSources(store, ['removal'], undefined);
}
