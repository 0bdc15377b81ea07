// Sends sources as planned, and keeps the journal in step: a file is noted before its first row goes, and again once
// its last is safe. So after a crash the journal never knows less than the tables hold.
import { blocksAt, blockTimes } from '../../clickhouse/state/block-times.js';
import { openJournal, type FileEntry, type Journal } from '../../clickhouse/state/loaded-files.js';
import { backfill, type Outcome } from '../../producers/backfill.js';
import type { Chunk, ReadOptions } from '../../producers/chunk.js';
import type { Publisher } from '../../producers/publish/publisher.js';
import type { Source } from '../../producers/sources/source.js';
import type { Correction } from '../../schemas/envelope.js';
import { ChainGuard } from '../chain-guard.js';
import type { SourceFlags } from '../options.js';
import { retryOf, type Route } from '../route.js';
import type { Runtime } from '../runtime.js';
import { readOptionsOf, type StoredBlocks } from '../sources.js';
import { warnOfSpace } from '../space.js';
import { measured, type Extent } from './growth.js';
import { Ledger } from './ledger.js';
import { lostRowWarnings, UntracedRows } from './leftovers.js';
import { isStale, readingOf, type Step } from './plan.js';

/** How often a long load notes which files it has finished. */
const NOTE_MS = 10_000;

/** What the loads of one command share. */
export interface FileContext {
  runtime: Runtime;
  route: Route;
  flags: SourceFlags;
  ledger: Ledger;
  untraced?: UntracedRows;
  guard: ChainGuard;
  readOptions(sources: Source[]): Promise<ReadOptions>;
}

/** `files` are the only ones that the command will send. `spare` opens a journal where there is no database. */
export async function openFileContext(
  runtime: Runtime,
  route: Route,
  flags: SourceFlags,
  { files, spare }: { files?: string[]; spare?: (topics: string) => Journal },
): Promise<FileContext> {
  const { store, cluster, dryRun } = route;
  const retry = retryOf(runtime, route);
  const topics = cluster && {
    name: `${runtime.settings.kafkaBrokers ?? 'local'}/${cluster.settings.topicPrefix}`,
    countMessages: (before?: number) =>
      cluster.retryThroughOutage(() => cluster.countMessages(before), runtime.giveUp),
  };
  const journal = store ? await openJournal(store, retry) : spare?.(topics!.name);
  const stored: StoredBlocks | undefined = store && {
    timesOf: (blocks) => retry(() => blockTimes(store, blocks)),
    blocksAt: (times) => retry(() => blocksAt(store, times)),
  };
  let fixed: ReadOptions | undefined;
  return {
    runtime,
    route,
    flags,
    ledger: await Ledger.open(journal, topics, files),
    untraced: store && new UntracedRows(store, flags.dataset && [flags.dataset]),
    guard: new ChainGuard(store, dryRun, retry),
    async readOptions(sources) {
      const options = fixed ?? (await readOptionsOf(flags, sources, stored));
      // --block-times is read once. It is part of every file's key.
      if (options.timeOf) fixed = options;
      return options;
    },
  };
}

export class FileLoad {
  /** By the sources of the steps. */
  readonly outcomes = new Map<Source, Outcome>();
  /** Those that were sent from their first line to their last. */
  readonly #resent: Step[] = [];
  /** Finished, and not yet in the ledger. */
  #finished: [Step, FileEntry][] = [];
  #notedAt = performance.now();

  /** `began` is in Unix microseconds. */
  constructor(
    private readonly context: FileContext,
    private readonly publisher: Publisher,
    private readonly run: { id: string; began: number; correction?: Correction },
  ) {}

  get #keepsJournal(): boolean {
    return !this.context.route.dryRun && this.run.correction?.action !== 'remove';
  }

  /** Returns how many sources failed. */
  async send(steps: Step[], options: ReadOptions): Promise<number> {
    const { runtime, route, ledger } = this.context;
    const fresh = steps.filter(({ isLoaded }) => !isLoaded);
    if (!route.dryRun)
      warnOfSpace(
        runtime.settings,
        route,
        fresh.flatMap(({ source, resumption }) => (resumption ? [] : source)),
      );
    await this.#announce(fresh);
    const reading = readingOf(options);
    const bySource = new Map<Source, [Step, Extent?]>();
    for (const step of steps.filter(({ isLoaded, earlier }) => !isLoaded || earlier!.hashless)) {
      const [source, extent] = step.source.tail ? measured(step.source, reading) : [step.source];
      bySource.set({ ...source, resumption: step.resumption }, [step, extent]);
    }
    const failures = await backfill([...bySource.keys()], this.publisher, {
      ...options,
      admit: (chunk) => this.#admit(chunk),
      loaded: new Set([...bySource].flatMap(([source, [step]]) => (step.isLoaded ? source : []))),
      onHashed: (source) => ledger.note({ ...bySource.get(source)![0].earlier!, hashless: false }),
      onEnded: (source, outcome) => this.#ended(outcome, ...bySource.get(source)!),
    });
    await this.#settle();
    return failures;
  }

  /** For once the consumer, if there is one, has caught up. */
  async finish(): Promise<void> {
    const { runtime, route, flags, ledger, untraced } = this.context;
    const areStored = route.consumer !== undefined && !runtime.signal.aborted;
    if (this.#keepsJournal) await ledger.write({ areStored });
    const action = this.run.correction?.action;
    if (runtime.signal.aborted || (action && action !== 'sync') || (route.dryRun && !action)) return;
    const changed = action ? [] : this.#resent.filter(isStale);
    const retry = retryOf(runtime, route);
    const lost = await retry(() =>
      lostRowWarnings(
        areStored ? route.store : undefined,
        changed,
        this.run.began,
        flags.dataset && [flags.dataset],
      ),
    );
    const unknown = await retry(
      async () => (await untraced?.warnings(action ? this.#resent : changed)) ?? [],
    );
    for (const warning of [...lost, ...unknown]) this.publisher.warn(warning);
  }

  async #admit(chunk: Chunk): Promise<Chunk> {
    // Another chain's file can be named to take out what was loaded from it.
    if (this.run.correction?.action === 'remove')
      return { ...chunk, envelope: { ...chunk.envelope, chain: undefined } };
    await this.context.guard.admit(chunk);
    return chunk;
  }

  async #announce(fresh: Step[]): Promise<void> {
    const { ledger } = this.context;
    if (!this.#keepsJournal) return;
    for (const step of fresh) {
      const { id, earlier, resumption } = step;
      if (!id || (earlier?.key === id.key && !earlier.isReleased)) continue;
      ledger.note({
        ...id,
        state: 'sending',
        stale: isStale(step),
        hashless: earlier?.hashless ?? false,
        mark: resumption && earlier!.mark,
      });
    }
    await ledger.write();
  }

  async #ended(outcome: Outcome, step: Step, extent?: Extent): Promise<void> {
    const { source, id, earlier, resumption } = step;
    const { isSent, rows, hashless, skipped } = outcome;
    this.outcomes.set(source, outcome);
    if (!id) return;
    if (!isSent) {
      const before: FileEntry = earlier ?? {
        ...id,
        key: '',
        state: 'sending',
        stale: false,
        hashless: false,
      };
      // An entry that is noted again would claim the datasets which its release did not know.
      if (rows === 0 && !earlier?.unknown) this.context.ledger.note(before);
      return;
    }
    const { nextLine: line, isHeld, isOpen = false } = source.tail ?? {};
    const mark = line
      ? { ...extent!, line, isOpen, skipped, run: resumption?.run ?? this.run.id }
      : undefined;
    this.#finished.push([
      step,
      { ...id, state: isHeld ? 'marked' : 'whole', stale: isStale(step), hashless, mark },
    ]);
    if (!resumption) this.#resent.push(step);
    if (!this.#keepsJournal || performance.now() - this.#notedAt < NOTE_MS) return;
    await this.#settle();
    await this.context.ledger.write();
    this.#notedAt = performance.now();
  }

  /** Makes the finished files safe, under --sync retracts their earlier versions, and notes them. */
  async #settle(): Promise<void> {
    const { runtime, route, flags, ledger } = this.context;
    const finished = this.#finished;
    this.#finished = [];
    await this.publisher.flush();
    const { correction } = this.run;
    const synced = correction?.action === 'sync' ? finished.filter(([step]) => !step.resumption) : [];
    if (synced.length > 0) {
      // Any order ends the same. In this one, the rows that stay are never missing.
      await route.consumer?.catchUp();
      if (runtime.signal.aborted) return;
      await this.publisher.retract(
        synced.map(([, { file }]) => file),
        correction!,
        flags.dataset && [flags.dataset],
      );
      await this.publisher.flush();
      for (const [, entry] of synced) entry.stale = false;
    }
    for (const [, entry] of finished) ledger.note(entry);
  }
}
