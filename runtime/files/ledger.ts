// A load's view of the journal: the entries that can still be relied on, and those that it has yet to write.
import type { Dispatch, FileEntry, Journal } from '../../clickhouse/state/loaded-files.js';
import { DATASETS, type Dataset } from '../../schemas/datasets/index.js';

/** The topics that files are sent to. */
export interface Topics {
  /** Names a set of topics on some cluster. */
  name: string;
  /** How many messages they have ever been given: all, or those before a time in milliseconds. */
  countMessages(before?: number): Promise<bigint>;
}

export interface KnownEntry extends FileEntry {
  /** The datasets that the release which read the file did not know, and so skipped. */
  unknown?: Dataset[];
  /** It is in the journal of an earlier release only. */
  isReleased?: boolean;
}

/** Those whose rows are in the tables, or are still on the topics. */
async function reliableAmong<T extends Dispatch>(all: T[], topics: Topics | undefined): Promise<Set<T>> {
  const answers = new Map<number, Promise<bigint>>();
  // Topics that were lost, or put back to an earlier state, have fewer messages from before that time.
  const isThere = async ({ seconds, messages }: Dispatch): Promise<boolean> => {
    if (!answers.has(seconds)) answers.set(seconds, topics!.countMessages((seconds + 1) * 1000));
    return (await answers.get(seconds)!) >= BigInt(messages);
  };
  const current = all.filter(({ isOutdated }) => !isOutdated);
  const reliable = new Set(current.filter((each) => each.topics === ''));
  const byCommand = new Map<number, T[]>();
  for (const each of current.filter((one) => one.topics === topics?.name))
    if (!byCommand.get(each.began)?.push(each)) byCommand.set(each.began, [each]);
  for (const own of byCommand.values()) {
    own.sort((a, b) => a.seconds - b.seconds);
    // A watch has thousands, and each question takes a dozen requests.
    const areAll = (await isThere(own[0]!)) && (await isThere(own.at(-1)!));
    for (const each of own) if (areAll || (await isThere(each))) reliable.add(each);
  }
  return reliable;
}

function unknownTo({ datasets }: Dispatch): Dataset[] | undefined {
  const unknown = DATASETS.filter((dataset) => !datasets.includes(dataset));
  return unknown.length > 0 ? unknown : undefined;
}

export class Ledger {
  readonly #entries = new Map<string, KnownEntry>();
  readonly #unwritten = new Map<string, FileEntry>();
  /** Written as being on the topics. */
  readonly #unstored = new Map<string, FileEntry>();
  #hasReadReleased = false;

  private constructor(
    private readonly journal: Journal | undefined,
    private readonly topics: Topics | undefined,
  ) {}

  /** Reads the entries of these files, or of all. With no journal, nothing is known and nothing is kept. */
  static async open(
    journal: Journal | undefined,
    topics: Topics | undefined,
    files?: string[],
  ): Promise<Ledger> {
    const ledger = new Ledger(journal, topics);
    const noted = (await journal?.read(files)) ?? [];
    const reliable = await reliableAmong(noted, topics);
    for (const each of noted) {
      const { file, key, state, stale, hashless, mark } = each;
      const progress = reliable.has(each)
        ? { state, mark, unknown: unknownTo(each) }
        : { state: 'sending' as const };
      ledger.#entries.set(file, { file, key, stale, hashless, ...progress });
    }
    return ledger;
  }

  /** Takes in what earlier releases noted, which was by key alone. A watch needs that only for its first look. */
  async adoptReleased(keysByFile: Map<string, string>): Promise<void> {
    if (this.#hasReadReleased) return;
    this.#hasReadReleased = true;
    const files = new Map(
      [...keysByFile].flatMap(([file, key]) => (this.#entries.has(file) ? [] : [[key, file] as const])),
    );
    const noted = files.size > 0 ? ((await this.journal?.readReleased([...files.keys()])) ?? []) : [];
    const reliable = await reliableAmong(noted, this.topics);
    for (const each of noted.filter((one) => reliable.has(one))) {
      const [{ key }, file] = [each, files.get(each.key)!];
      const entry = { file, key, state: 'whole', stale: false, hashless: true, isReleased: true } as const;
      if (!this.#entries.has(file)) this.#entries.set(file, { ...entry, unknown: unknownTo(each) });
    }
  }

  entryOf(file: string): KnownEntry | undefined {
    return this.#entries.get(file);
  }

  note({ file, key, state, stale, hashless, mark }: FileEntry): void {
    const entry = { file, key, state, stale, hashless, mark };
    this.#entries.set(file, entry);
    this.#unwritten.set(file, entry);
  }

  /** All that the notes speak of must have reached the topics, or with `areStored` the tables. */
  async write({ areStored = false } = {}): Promise<void> {
    const due = new Map([...(areStored ? this.#unstored : []), ...this.#unwritten]);
    this.#unwritten.clear();
    if (areStored) this.#unstored.clear();
    else for (const [file, entry] of due) this.#unstored.set(file, entry);
    if (due.size === 0 || !this.journal) return;
    const topics = areStored ? undefined : this.topics;
    const messages = String((await topics?.countMessages()) ?? 0);
    await this.journal.write([...due.values()], { topics: topics?.name ?? '', messages });
  }
}
