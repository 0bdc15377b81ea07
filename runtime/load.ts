import { randomUUID } from 'node:crypto';
import { blockTimes } from '../clickhouse/state/block-times.js';
import {
  forgetSources,
  loadedSources,
  recordSources,
  type SentTo,
} from '../clickhouse/state/loaded-files.js';
import { addOutcome, emptyOutcome, outcomesOfRun, type Outcome } from '../consumers/load-counts.js';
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
import { openSink, type Route } from './route.js';
import type { Runtime } from './runtime.js';
import { warnOfSpace } from './space.js';
import { holdsSecondary, readOptionsOf } from './sources.js';

/** How often a long load notes which files it has finished. */
const LEDGER_MS = 10_000;

/** How a load ended. */
export interface Summary {
  /** By dataset. Absent when this process has no consumer. */
  outcomes?: Map<string, Outcome>;
  /** Rows. */
  sent: number;
  /** Records that were not sent, by kind. */
  skipped: Counts;
  /** Sources that could not be read to their end. */
  failures: number;
  /** Whether it was a removal. */
  removing: boolean;
  /** Whether the outcomes are only what would have happened. */
  dryRun: boolean;
}

/** One producer run, from its first message to its summary. */
export class Load {
  readonly #run = randomUUID();
  readonly #publisher: Publisher;
  readonly #correction: Correction | undefined;
  /** A dry run leaves no statistics in the database, so they are kept here. */
  readonly #rehearsed = new Map<string, Outcome>();

  /** With `action`, what it sends supersedes all that was produced before now. */
  constructor(
    private readonly runtime: Runtime,
    private readonly route: Route,
    private readonly flags: SendFlags,
    action?: Correction['action'],
  ) {
    const sink = openSink(runtime, route, this.#run);
    this.#correction = action && { action, supersedes: producedNow() };
    this.#publisher = new Publisher(sink, { ...flags, correction: this.#correction, signal: runtime.signal });
    if (!route.dryRun) return;
    route.consumer!.pipeline.on('stored', ({ stats }) => {
      for (const { dataset, outcome } of stats) {
        if (!this.#rehearsed.has(dataset)) this.#rehearsed.set(dataset, emptyOutcome());
        addOutcome(this.#rehearsed.get(dataset)!, outcome);
      }
    });
  }

  async sendSources(sources: Source[], flags: SourceFlags): Promise<Summary> {
    const { store, consumer, cluster, dryRun } = this.route;
    const removing = this.#correction?.action === 'remove';
    if (removing) await this.#forgetSources();
    const finished: string[] = [];
    let [recorded, recordedAt] = [0, performance.now()];
    const { kafkaBrokers = 'local' } = this.runtime.settings;
    const topics: SentTo | undefined = cluster && {
      name: `${kafkaBrokers}/${cluster.settings.topicPrefix}`,
      countMessages: (before) => cluster.persist(() => cluster.countMessages(before), this.runtime.giveUp),
    };
    const persist = <T>(work: () => Promise<T>): Promise<T> => consumer?.pipeline.persist(work) ?? work();
    const record = async (keys: string[], where: SentTo | undefined): Promise<void> => {
      if (store && !dryRun && !removing) await persist(() => recordSources(store, keys, where));
    };
    const guard = new ChainGuard(store, dryRun, persist);
    const options = await readOptionsOf(
      flags,
      sources,
      store && ((blocks) => persist(() => blockTimes(store, blocks))),
    );
    const keys = sources.map((source) => sourceKey(source, options) ?? '');
    // A skipped file could hide its rejects from --strict, and its records from a reader of JSON.
    const maySkip =
      store && !this.#correction && !flags.force && !flags.strict && flags.messageFormat === 'rows';
    const loaded = maySkip ? await loadedSources(store, new Set(keys), topics) : undefined;
    for (const [index, key] of keys.entries()) {
      if (!loaded?.get(key)?.dated) continue;
      if (await holdsSecondary(sources[index]!, options)) loaded.delete(key);
      else finished.push(key);
    }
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
      onFinished: async (key) => {
        finished.push(key);
        if (performance.now() - recordedAt < LEDGER_MS) return;
        await this.#publisher.flush();
        await record(finished.slice(recorded), topics);
        [recorded, recordedAt] = [finished.length, performance.now()];
      },
    });
    // A read that never returns must not outlast a signal. A pipe's ends by itself, and its rows are waited for.
    const abandoned = untilAborted(this.runtime.signal)
      .then(() => (sources.some(({ live }) => live) ? untilAborted(this.runtime.giveUp) : pause(1000)))
      .then(() => this.#publisher.flush())
      .then(() => 0);
    const failures = await this.#watched(Promise.race([sending, abandoned]));
    const summary = await this.#conclude(failures);
    await record(finished, consumer && !this.runtime.signal.aborted ? undefined : topics);
    return summary;
  }

  /** For a load whose action is `remove`. */
  async removeBlocks(blocks: [number, number], dataset: Dataset | undefined): Promise<Summary> {
    await this.#forgetSources();
    await this.#publisher.removeBlocks('weir remove', { ...this.#correction!, blocks }, dataset && [dataset]);
    await this.#watched(this.#publisher.flush());
    return this.#conclude();
  }

  async playDemo({ paced }: { paced: boolean }): Promise<Summary> {
    // --rate or --speed sets the pace when it is given.
    const seconds = paced && !this.flags.rate && !this.flags.speed ? DEMO_SECONDS : 0;
    await this.#watched(playDemo(this.#publisher, seconds, this.runtime.signal));
    return this.#conclude();
  }

  async follow(flags: FollowFlags): Promise<Summary> {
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
  async #conclude(failures = 0): Promise<Summary> {
    const { consumer, dryRun } = this.route;
    await consumer?.catchUp();
    const outcomes = dryRun
      ? new Map(
          DATASETS.flatMap((name) => (this.#rehearsed.has(name) ? [[name, this.#rehearsed.get(name)!]] : [])),
        )
      : await consumer?.pipeline.persist(() => outcomesOfRun(consumer.pipeline.store, this.#run));
    const { rows: sent, skipped } = this.#publisher;
    return { outcomes, sent, skipped, failures, dryRun, removing: this.#correction?.action === 'remove' };
  }
}
