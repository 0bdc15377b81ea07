import { randomUUID } from 'node:crypto';
import { loadedSources, recordSources } from '../clickhouse/ledger.js';
import { DirectSink } from '../consumers/direct.js';
import { outcomesOfRun, type Outcome } from '../consumers/outcome.js';
import { KafkaSink } from '../kafka/sink.js';
import { backfill } from '../producers/backfill.js';
import { Publisher } from '../producers/publisher.js';
import type { Source } from '../producers/sources/source.js';
import { DEMO_SECONDS, playDemo } from '../producers/synthetic/demo.js';
import type { Counts } from '../support/counts.js';
import { UsageError } from '../support/errors.js';
import { pause, untilAborted } from '../support/time.js';
import type { FollowFlags, SendFlags, SourceFlags } from './options.js';
import type { Route } from './route.js';
import type { Runtime } from './runtime.js';
import { readOptionsOf } from './sources.js';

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
}

/** One producer run, from its first message to its summary. */
export class Load {
  readonly #run = randomUUID();
  readonly #publisher: Publisher;

  constructor(
    private readonly runtime: Runtime,
    private readonly route: Route,
    private readonly flags: SendFlags,
  ) {
    const sink = route.cluster
      ? new KafkaSink(route.cluster, this.#run, runtime.giveUp)
      : new DirectSink(route.consumer!.pipeline, this.#run);
    if (sink instanceof KafkaSink) runtime.defer(() => sink.close());
    this.#publisher = new Publisher(sink, { ...flags, signal: runtime.signal });
  }

  async sendSources(sources: Source[], flags: SourceFlags): Promise<Summary> {
    const { store, consumer, cluster } = this.route;
    const finished: string[] = [];
    let [recorded, recordedAt] = [0, performance.now()];
    const { kafkaBrokers = 'local' } = this.runtime.settings;
    const topics = cluster && `${kafkaBrokers}/${cluster.settings.topicPrefix}`;
    const record = async (keys: string[], where: string | undefined): Promise<void> => {
      const write = (): Promise<void> => (store ? recordSources(store, keys, where) : Promise.resolve());
      await (consumer ? consumer.pipeline.persist(write) : write());
    };
    const sending = backfill(sources, this.#publisher, {
      ...(await readOptionsOf(flags)),
      // A skipped file could hide its rejects from --strict, and its records from a reader of JSON.
      loaded:
        store && !flags.force && !flags.strict && flags.messageFormat === 'rows'
          ? await loadedSources(store, topics)
          : undefined,
      onFinished: async (key) => {
        finished.push(key);
        if (performance.now() - recordedAt < LEDGER_MS) return;
        await this.#publisher.flush();
        await record(finished.slice(recorded), topics);
        [recorded, recordedAt] = [finished.length, performance.now()];
      },
    });
    // A read that never returns, such as of an idle pipe, must not outlast a signal.
    const abandoned = untilAborted(this.runtime.signal)
      .then(() => pause(1000))
      .then(() => this.#publisher.flush())
      .then(() => 0);
    const failures = await this.#watched(Promise.race([sending, abandoned]));
    const summary = await this.#conclude(failures);
    await record(finished, consumer && !this.runtime.signal.aborted ? undefined : topics);
    return summary;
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
    const checkpoints = new Checkpoints(this.route.store!.head, signal);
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

  #watched<T>(work: Promise<T>): Promise<T> {
    return this.route.consumer?.during(work) ?? work;
  }

  /** Waits for the consumer, if this process has one. */
  async #conclude(failures = 0): Promise<Summary> {
    const { consumer } = this.route;
    await consumer?.catchUp();
    const outcomes = await consumer?.pipeline.persist(() =>
      outcomesOfRun(consumer.pipeline.store, this.#run),
    );
    return { outcomes, sent: this.#publisher.rows, skipped: this.#publisher.skipped, failures };
  }
}
