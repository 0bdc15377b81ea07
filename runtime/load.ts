import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { forgetSources } from '../clickhouse/state/loaded-files.js';
import { countWaitingTraces, type WaitingTraces } from '../clickhouse/traces/waiting.js';
import { addCounts, emptyCounts, countsOfRun, type LoadCounts } from '../consumers/load-counts.js';
import type { MessageSink } from '../kafka/message.js';
import { producedNow } from '../kafka/stamp.js';
import type { ReadOptions } from '../producers/chunk.js';
import { Publisher } from '../producers/publish/publisher.js';
import { fileIdOf } from '../producers/sources/keys.js';
import type { Source } from '../producers/sources/source.js';
import { DEMO_SECONDS, playDemo } from '../producers/synthetic/demo.js';
import { DATASETS, type Dataset } from '../schemas/datasets/index.js';
import type { Correction } from '../schemas/envelope.js';
import type { Counts } from '../support/counts.js';
import { UsageError } from '../support/errors.js';
import type { Said } from '../support/log.js';
import { pause, untilAborted } from '../support/time.js';
import { FileLoad, openFileContext, type FileContext } from './files/file-load.js';
import { planSources, type Step } from './files/plan.js';
import type { FollowFlags, SendFlags, SourceFlags } from './options.js';
import { markSent, openSink, type Route } from './route.js';
import type { Runtime } from './runtime.js';

/** Unix seconds. */
const ANY_TIME = 1_500_000_000;

/** How a load ended. */
export interface LoadResult {
  /** By dataset. Absent when this process has no consumer. */
  countsByDataset?: Map<string, LoadCounts>;
  /** Rows. */
  sent: number;
  /** Of those, how many will be rejected. Counted only under --strict, in a process that has no consumer. */
  invalid: number;
  /** Records that were not sent, by kind. */
  skipped: Counts;
  /** Sources that could not be read to their end. */
  failures: number;
  /** Where it sent traces: those that are not stored yet. */
  waiting?: WaitingTraces;
  /** Whether it was a removal. */
  removing: boolean;
  /** Whether the counts are only what would have happened. */
  dryRun: boolean;
}

/** What the runs of one watch have in common. */
export interface Shared {
  sink: MessageSink;
  said: Said;
}

/** One producer run, from its first message to its result. */
export class Load {
  readonly #run = randomUUID();
  readonly #began = producedNow();
  readonly #publisher: Publisher;
  readonly #correction: Correction | undefined;
  /** A dry run leaves no statistics in the database, so they are kept here. */
  readonly #rehearsed = new Map<string, LoadCounts>();

  /** With `action`, what it sends supersedes all that was produced before now. */
  constructor(
    private readonly runtime: Runtime,
    private readonly route: Route,
    private readonly flags: SendFlags & Pick<SourceFlags, 'strict'>,
    action?: Correction['action'],
    shared?: Shared,
  ) {
    const sink = shared?.sink ?? openSink(runtime, route, this.#run);
    this.#correction = action && { action, supersedes: this.#began };
    this.#publisher = new Publisher(sink, {
      ...flags,
      run: this.#run,
      said: shared?.said,
      validates: flags.strict && !route.consumer,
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
    const removing = this.#correction?.action === 'remove';
    if (removing) await this.#forgetSources();
    const files = removing ? [] : sources.flatMap((source) => fileIdOf(source) ?? []);
    const context = await openFileContext(this.runtime, this.route, flags, { files });
    const options = await context.readOptions(sources);
    // No identity has a time in it, so a removal needs no blocks.
    if (removing) options.findTimes = () => Promise.resolve(() => ANY_TIME);
    // A skipped file could hide its rejects from --strict, and its records from a reader of JSON.
    const skips = !this.#correction && !flags.force && !flags.strict && flags.messageFormat === 'rows';
    const steps = await planSources(sources, context.ledger, options, { skips, syncs: false });
    return (await this.sendFiles(context, steps, options)).result;
  }

  async sendFiles(
    context: FileContext,
    steps: Step[],
    options: ReadOptions,
    countsLoaded = true,
  ): Promise<{ result: LoadResult; outcomes: FileLoad['outcomes'] }> {
    const loaded = countsLoaded ? steps.filter(({ isLoaded }) => isLoaded).length : 0;
    if (loaded > 0)
      this.#publisher.skip('files already loaded and unchanged (--force sends them again)', loaded);
    const files = new FileLoad(context, this.#publisher, {
      id: this.#run,
      began: this.#began,
      correction: this.#correction,
    });
    const hasPipe = steps.some(({ source }) => source.live);
    const result = await this.#conclude(
      await this.#watched(this.#untilStop(files.send(steps, options), hasPipe)),
    );
    await files.finish();
    return { result, outcomes: files.outcomes };
  }

  /** A read that never returns must not outlast a signal. A pipe's ends by itself, and its rows are waited for. */
  #untilStop(sending: Promise<number>, hasPipe: boolean): Promise<number> {
    const { signal, giveUp } = this.runtime;
    return new Promise((resolve, reject) => {
      const abandon = (): void =>
        void (hasPipe ? untilAborted(giveUp) : pause(1000))
          .then(() => this.#publisher.flush())
          .then(() => resolve(0), reject);
      if (signal.aborted) abandon();
      signal.addEventListener('abort', abandon);
      void sending.then(resolve, reject).finally(() => signal.removeEventListener('abort', abandon));
    });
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
    const result = await this.#conclude();
    const { consumer, dryRun } = this.route;
    if (consumer && !dryRun && !this.runtime.signal.aborted) {
      const { followLeadingScams } = await import('../analysis/taint/leaders.js');
      await consumer.pipeline.retryThroughOutage(() => followLeadingScams(consumer.pipeline.store));
    }
    return result;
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
    // A retraction goes to every dataset.
    if (this.#correction?.action === 'sync')
      for (const [dataset, counts] of countsByDataset ?? [])
        if (isDeepStrictEqual(counts, emptyCounts())) countsByDataset!.delete(dataset);
    const { rows: sent, invalid, skipped } = this.#publisher;
    const waiting =
      countsByDataset?.has('traces') && !dryRun
        ? await consumer!.pipeline.retryThroughOutage(() =>
            countWaitingTraces(consumer!.pipeline.store, this.#began / 1000),
          )
        : undefined;
    return {
      countsByDataset,
      waiting,
      sent,
      invalid,
      skipped,
      failures,
      dryRun,
      removing: this.#correction?.action === 'remove',
    };
  }
}
