import { randomUUID } from 'node:crypto';
import { blockTimes } from '../clickhouse/state/block-times.js';
import { forgetSources, LoadedFiles, type SentTo } from '../clickhouse/state/loaded-files.js';
import { addCounts, emptyCounts, countsOfRun, type LoadCounts } from '../consumers/load-counts.js';
import { producedNow } from '../kafka/stamp.js';
import { backfill, sourceKey } from '../producers/backfill.js';
import { Publisher } from '../producers/publish/publisher.js';
import type { Source } from '../producers/sources/source.js';
import { DEMO_SECONDS, playDemo } from '../producers/synthetic/demo.js';
import { DATASETS, type Dataset } from '../schemas/datasets/index.js';
import type { Correction } from '../schemas/envelope.js';
import type { Counts } from '../support/counts.js';
import { UsageError } from '../support/errors.js';
import { pause, untilAborted } from '../support/time.js';
import { ChainGuard } from './chain-guard.js';
import type { FollowFlags, SendFlags, SourceFlags } from './options.js';
import { markSent, openSink, type Route } from './route.js';
import type { Runtime } from './runtime.js';
import { warnOfSpace } from './space.js';
import { holdsAny, readOptionsOf } from './sources.js';

/** Unix seconds. */
const ANY_TIME = 1_500_000_000;

/** How a load ended. */
export interface LoadResult {
  /** By dataset. Absent when this process has no consumer. */
  countsByDataset?: Map<string, LoadCounts>;
  /** Rows. */
  sent: number;
  /** Records that were not sent, by kind. */
  skipped: Counts;
  /** Sources that could not be read to their end. */
  failures: number;
  /** Whether it was a removal. */
  removing: boolean;
  /** Whether the counts are only what would have happened. */
  dryRun: boolean;
}

/** One producer run, from its first message to its result. */
export class Load {
  readonly #run = randomUUID();
  readonly #publisher: Publisher;
  readonly #correction: Correction | undefined;
  /** A dry run leaves no statistics in the database, so they are kept here. */
  readonly #rehearsed = new Map<string, LoadCounts>();

  /** With `action`, what it sends supersedes all that was produced before now. */
  constructor(
    private readonly runtime: Runtime,
    private readonly route: Route,
    private readonly flags: SendFlags,
    action?: Correction['action'],
  ) {
    const sink = openSink(runtime, route, this.#run);
    this.#correction = action && { action, supersedes: producedNow() };
    this.#publisher = new Publisher(sink, {
      ...flags,
      correction: this.#correction,
      signal: runtime.signal,
      onSent: (dataset, rows) => runtime.activity.emit('sent', dataset, rows),
    });
    if (!route.dryRun) return;
    route.consumer!.pipeline.on('stored', ({ stats }) => {
      for (const { dataset, counts } of stats) {
        if (!this.#rehearsed.has(dataset)) this.#rehearsed.set(dataset, emptyCounts());
        addCounts(this.#rehearsed.get(dataset)!, counts);
      }
    });
  }

  async sendSources(sources: Source[], flags: SourceFlags): Promise<LoadResult> {
    const { store, consumer, cluster, dryRun } = this.route;
    const removing = this.#correction?.action === 'remove';
    if (removing) await this.#forgetSources();
    const { kafkaBrokers = 'local' } = this.runtime.settings;
    const topics: SentTo | undefined = cluster && {
      name: `${kafkaBrokers}/${cluster.settings.topicPrefix}`,
      countMessages: (before) =>
        cluster.retryThroughOutage(() => cluster.countMessages(before), this.runtime.giveUp),
    };
    const retryThroughOutage = <T>(work: () => Promise<T>): Promise<T> =>
      consumer?.pipeline.retryThroughOutage(work) ?? work();
    const files = store && (await LoadedFiles.begin(store, topics, retryThroughOutage));
    const noted = dryRun || removing ? undefined : files;
    const guard = new ChainGuard(store, dryRun, retryThroughOutage);
    const options = await readOptionsOf(
      flags,
      sources,
      store && ((blocks) => retryThroughOutage(() => blockTimes(store, blocks))),
    );
    // No identity has a time in it, so a removal needs no blocks.
    if (removing) options.findTimes = () => Promise.resolve(() => ANY_TIME);
    const keys = sources.map((source) => sourceKey(source, options) ?? '');
    // A skipped file could hide its rejects from --strict, and its records from a reader of JSON.
    const maySkip = !this.#correction && !flags.force && !flags.strict && flags.messageFormat === 'rows';
    const loaded = maySkip
      ? await files?.findSkippable(keys, (index, datasets) => holdsAny(sources[index]!, options, datasets))
      : undefined;
    const fresh = sources.filter((_, index) => !loaded?.has(keys[index]!));
    if (!dryRun) warnOfSpace(this.runtime.settings, this.route, fresh);
    const sending = backfill(sources, this.#publisher, {
      ...options,
      admit: async (chunk) => {
        // Another chain's file can be named to take out what was loaded from it.
        if (removing) return { ...chunk, envelope: { ...chunk.envelope, chain: undefined } };
        await guard.admit(chunk);
        return chunk;
      },
      loaded,
      onFinished: async (key) => noted?.add(key, () => this.#publisher.flush()),
    });
    // A read that never returns must not outlast a signal. A pipe's ends by itself, and its rows are waited for.
    const abandoned = untilAborted(this.runtime.signal)
      .then(() => (sources.some(({ live }) => live) ? untilAborted(this.runtime.giveUp) : pause(1000)))
      .then(() => this.#publisher.flush())
      .then(() => 0);
    const failures = await this.#watched(Promise.race([sending, abandoned]));
    const result = await this.#conclude(failures);
    await noted?.finish({ areStored: consumer !== undefined && !this.runtime.signal.aborted });
    return result;
  }

  /** For a load whose action is `remove`. */
  async removeBlocks(blocks: [number, number], dataset: Dataset | undefined): Promise<LoadResult> {
    await this.#forgetSources();
    await this.#publisher.removeBlocks('weir remove', { ...this.#correction!, blocks }, dataset && [dataset]);
    await this.#watched(this.#publisher.flush());
    return this.#conclude();
  }

  async playDemo({ paced }: { paced: boolean }): Promise<LoadResult> {
    // --rate or --speed sets the pace when it is given.
    const seconds = paced && !this.flags.rate && !this.flags.speed ? DEMO_SECONDS : 0;
    await this.#watched(playDemo(this.#publisher, seconds, this.runtime.signal));
    return this.#conclude();
  }

  async follow(flags: FollowFlags): Promise<LoadResult> {
    if (this.runtime.settings.demo)
      throw new UsageError('--demo holds synthetic data only, and cannot follow a node.');
    if ((flags.fromBlock ?? 0) > (flags.toBlock ?? Infinity))
      throw new UsageError(`--from-block ${flags.fromBlock} is after --to-block ${flags.toBlock}.`);
    const [{ follow }, { Checkpoints }] = await Promise.all([
      import('../producers/node/follow.js'),
      import('../producers/node/checkpoints.js'),
    ]);
    const { signal } = this.runtime;
    const checkpoints = new Checkpoints(this.route.store!, signal);
    await this.#watched(
      follow(this.#publisher, checkpoints, {
        ...flags,
        rpc: flags.rpc!,
        pollMs: flags.pollInterval * 1000,
        markSent: () => markSent(this.route, signal),
        signal,
      }),
    );
    return this.#conclude();
  }

  /** The consumer does this too, but it may be some time before one runs. */
  async #forgetSources(): Promise<void> {
    const { store, dryRun } = this.route;
    if (store && !dryRun) await forgetSources(store);
  }

  #watched<T>(work: Promise<T>): Promise<T> {
    return this.route.consumer?.during(work) ?? work;
  }

  /** Waits for the consumer, if this process has one. */
  async #conclude(failures = 0): Promise<LoadResult> {
    const { consumer, dryRun } = this.route;
    this.runtime.activity.emit('sourcesFailed', failures);
    await consumer?.catchUp();
    const countsByDataset = dryRun
      ? new Map(
          DATASETS.flatMap((name) => (this.#rehearsed.has(name) ? [[name, this.#rehearsed.get(name)!]] : [])),
        )
      : await consumer?.pipeline.retryThroughOutage(() => countsOfRun(consumer.pipeline.store, this.#run));
    const { rows: sent, skipped } = this.#publisher;
    return {
      countsByDataset,
      sent,
      skipped,
      failures,
      dryRun,
      removing: this.#correction?.action === 'remove',
    };
  }
}
