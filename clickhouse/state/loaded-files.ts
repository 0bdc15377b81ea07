// Which sources need no sending again, by keys that change with their content.
import type { Store } from '../store.js';

/** The topics that sources were sent to, and not yet seen to be stored from. */
export interface SentTo {
  /** Names a set of topics on some cluster. */
  name: string;
  /** How many messages they have ever been given: all, or those before a time in milliseconds. */
  countMessages(before?: number): Promise<bigint>;
}

/** Rises when weir learns to load records that it used to skip. */
const READER = 1;

interface Entry {
  keys: string[];
  reader: number;
  topics: string;
  seconds: number;
  messages: string;
}

/**
 * Those of `keys` whose sources are in the tables, or are still on the topics. Each is `dated` if it was read by a
 * weir that skipped the secondary datasets.
 */
export async function loadedSources(
  store: Store,
  keys: Set<string>,
  sentTo?: SentTo,
): Promise<Map<string, { dated: boolean }>> {
  // A file that was sent before a gap or a removal may have lost rows to it, so it is not taken as loaded.
  const entries = await store.head.rows<Entry>(
    `SELECT groupArray(key) AS keys, reader, topics, toUInt32(time) AS seconds, messages FROM log_sources
     WHERE topics IN ('', {topics:String})
         AND time >= (SELECT max(rejected_at) FROM raw_rejects WHERE kind = 'gap')
         AND time > (SELECT max(time) FROM log_sources WHERE key = 'removal')
     GROUP BY reader, topics, time, messages
     ORDER BY reader DESC, topics, time DESC`,
    { params: { topics: sentTo?.name ?? '' } },
  );
  const loaded = new Map<string, { dated: boolean }>();
  for (const entry of entries) {
    const open = entry.keys.filter((key) => keys.has(key) && !loaded.has(key));
    if (open.length === 0) continue;
    // Topics that were lost, or put back to an earlier state, have fewer messages from before that time.
    const isThere =
      entry.topics === '' ||
      (await sentTo!.countMessages((entry.seconds + 1) * 1000)) >= BigInt(entry.messages);
    if (isThere) for (const key of open) loaded.set(key, { dated: entry.reader < READER });
  }
  return loaded;
}

/** With no `sentTo`, the sources are known to be in the tables. */
export async function recordSources(store: Store, keys: string[], sentTo?: SentTo): Promise<void> {
  if (keys.length === 0) return;
  const messages = String((await sentTo?.countMessages()) ?? 0);
  await store.head.insert(
    'log_sources',
    keys.map((key) => ({ key, topics: sentTo?.name ?? '', messages, reader: READER })),
  );
}

/** Any file may hold a record that was removed, so all of them can be loaded again. */
export function forgetSources(store: Store): Promise<void> {
  return recordSources(store, ['removal']);
}
