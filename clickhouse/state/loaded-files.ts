// Which sources need no sending again, by keys that change with their content.
import { DATASETS, type Dataset } from '../../schemas/datasets/index.js';
import type { Store } from '../store.js';

/** The topics that sources were sent to, and not yet seen to be stored from. */
export interface SentTo {
  /** Names a set of topics on some cluster. */
  name: string;
  /** How many messages they have ever been given: all, or those before a time in milliseconds. */
  countMessages(before?: number): Promise<bigint>;
}

/** By `log_sources.reader`, the datasets of the releases that did not list their own: schema 4, then schema 10. */
const DATASETS_OF_READER = [
  ['transactions', 'blocks', 'contracts', 'scams'],
  ['transactions', 'blocks', 'contracts', 'scams', 'receipts', 'token_transfers', 'tokens', 'labels'],
];

/** How often a long load notes which files it has finished. */
const NOTE_MS = 10_000;

type Retry = <T>(work: () => Promise<T>) => Promise<T>;

interface Entry {
  keys: string[];
  reader: number;
  datasets: string[];
  topics: string;
  seconds: number;
  messages: string;
}

/**
 * The sources among `keys` that are in the tables, or are still on the topics. Each comes with the datasets that
 * the release which read it did not know, and so skipped.
 */
async function findLoaded(store: Store, keys: Set<string>, sentTo?: SentTo): Promise<Map<string, Dataset[]>> {
  // A file whose load began before a removal, or that was sent before a gap, may have lost rows to it.
  const entries = await store.head.rows<Entry>(
    `SELECT groupArray(key) AS keys, reader, datasets, topics, toUInt32(time) AS seconds, messages FROM log_sources
     WHERE topics IN ('', {topics:String})
         AND time >= (SELECT max(rejected_at) FROM raw_rejects WHERE kind = 'gap')
         AND began > (SELECT max(time) FROM log_sources WHERE key = 'removal')
     GROUP BY reader, datasets, topics, time, messages
     ORDER BY length(datasets) DESC, reader DESC, topics, time DESC`,
    { params: { topics: sentTo?.name ?? '' } },
  );
  const loaded = new Map<string, Dataset[]>();
  for (const entry of entries) {
    const open = entry.keys.filter((key) => keys.has(key) && !loaded.has(key));
    if (open.length === 0) continue;
    // Topics that were lost, or put back to an earlier state, have fewer messages from before that time.
    const isThere =
      entry.topics === '' ||
      (await sentTo!.countMessages((entry.seconds + 1) * 1000)) >= BigInt(entry.messages);
    if (!isThere) continue;
    const known = entry.datasets.length > 0 ? entry.datasets : DATASETS_OF_READER[entry.reader]!;
    const unknown = DATASETS.filter((dataset) => !known.includes(dataset));
    for (const key of open) loaded.set(key, unknown);
  }
  return loaded;
}

/** With no `sentTo`, the sources are known to be in the tables. */
async function noteSources(store: Store, keys: string[], began: number, sentTo?: SentTo): Promise<void> {
  if (keys.length === 0) return;
  const messages = String((await sentTo?.countMessages()) ?? 0);
  await store.head.insert(
    'log_sources',
    keys.map((key) => ({ key, topics: sentTo?.name ?? '', messages, began, reader: 1, datasets: DATASETS })),
  );
}

/** Any file may hold a record that was removed, so all of them can be loaded again. */
export function forgetSources(store: Store): Promise<void> {
  return noteSources(store, ['removal'], 0);
}

/** As ClickHouse writes a time, such as `2026-01-31 23:59:00`. */
export async function lastRemoval({ head }: Store): Promise<string> {
  const [row] = await head.rows<{ last: string }>(
    "SELECT max(time) AS last FROM log_sources WHERE key = 'removal'",
  );
  return row!.last;
}

/** One load's account of the files that it can skip, and of those that it has finished. */
export class LoadedFiles {
  readonly #finished: string[] = [];
  #noted = 0;
  #notedAt = performance.now();

  private constructor(
    private readonly store: Store,
    private readonly sentTo: SentTo | undefined,
    private readonly retryThroughOutage: Retry,
    /** In Unix seconds by the server's clock, as removals are. */
    private readonly began: number,
  ) {}

  /** For a load that has sent nothing yet. */
  static async begin(
    store: Store,
    sentTo: SentTo | undefined,
    retryThroughOutage: Retry,
  ): Promise<LoadedFiles> {
    const [clock] = await retryThroughOutage(() =>
      store.head.rows<{ now: number }>('SELECT toUInt32(now()) AS now'),
    );
    return new LoadedFiles(store, sentTo, retryThroughOutage, clock!.now);
  }

  /**
   * Those of `keys` that need no sending. Of a file that an older release read, `holdsAny` is asked whether it has
   * records of the datasets that have been added since.
   */
  async findSkippable(
    keys: string[],
    holdsAny: (index: number, datasets: Dataset[]) => Promise<boolean>,
  ): Promise<Set<string>> {
    const loaded = await findLoaded(this.store, new Set(keys), this.sentTo);
    for (const [index, key] of keys.entries()) {
      const unknown = loaded.get(key);
      if (!unknown?.length) continue;
      if (await holdsAny(index, unknown)) loaded.delete(key);
      else this.#finished.push(key);
    }
    return new Set(loaded.keys());
  }

  /** For a file that has been handed to the sink to its end. `flush` is to deliver what the sink holds. */
  async add(key: string, flush: () => Promise<void>): Promise<void> {
    this.#finished.push(key);
    if (performance.now() - this.#notedAt < NOTE_MS) return;
    await flush();
    await this.retryThroughOutage(() =>
      noteSources(this.store, this.#finished.slice(this.#noted), this.began, this.sentTo),
    );
    [this.#noted, this.#notedAt] = [this.#finished.length, performance.now()];
  }

  /** Notes all the finished files, as being in the tables or else on the topics. */
  finish({ areStored }: { areStored: boolean }): Promise<void> {
    const sentTo = areStored ? undefined : this.sentTo;
    return this.retryThroughOutage(() => noteSources(this.store, this.#finished, this.began, sentTo));
  }
}
