import { randomUUID } from 'node:crypto';
import { loadedSources, recordSources } from '../clickhouse/ledger.js';
import type { Store } from '../clickhouse/store.js';
import { DirectSink } from '../consumers/direct.js';
import { outcomesOfRun } from '../consumers/outcome.js';
import type { Cluster } from '../kafka/connection.js';
import { KafkaSink } from '../kafka/sink.js';
import type { ReadOptions } from '../producers/chunk.js';
import { chunksOf, produceSources } from '../producers/produce.js';
import { Producer } from '../producers/producer.js';
import { findSources } from '../producers/sources/find.js';
import type { Source } from '../producers/sources/source.js';
import { collectBlockTimes } from '../producers/stages/times.js';
import { DEMO_SECONDS, playDemo } from '../producers/synthetic/demo.js';
import { UsageError, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { plural } from '../support/text.js';
import { pause, untilAborted } from '../support/time.js';
import { Consuming } from './consuming.js';
import type { FollowFlags, SendFlags, SourceFlags } from './flags.js';
import { print, printOutcomes } from './output.js';
import type { Runtime } from './runtime.js';

/** How often a long load notes which files it has finished. */
const LEDGER_MS = 10_000;

/** Where a run's messages go: to Kafka, or without it to the consumer. The consumer is absent in `weir produce`. */
export interface Route {
  cluster: Cluster | undefined;
  consuming: Consuming | undefined;
  store: Store | undefined;
}

export async function openRoute(
  runtime: Runtime,
  wants: { consumes: boolean; needsStore: boolean },
): Promise<Route> {
  const { kafka, kafkaBrokers, clickhouseUrl } = runtime.settings;
  // A producer that is given only brokers needs no ClickHouse, and goes without the record of loaded files.
  const brokersOnly = kafka && kafkaBrokers && !clickhouseUrl && !wants.consumes && !wants.needsStore;
  const [cluster, database] = await Promise.all([
    runtime.topics(),
    brokersOnly ? undefined : runtime.database({ writing: true }),
  ]);
  const { database: named, topicPrefix, demo } = runtime.settings;
  if (cluster && named && named !== 'ethereum' && !topicPrefix && !demo) {
    log.warn(
      `Database ${named} shares its topics with any other database on this Kafka. To keep its data apart, add --topic-prefix.`,
    );
  }
  const consuming =
    database && (wants.consumes || !cluster) ? new Consuming(runtime, database, cluster) : undefined;
  return { cluster, consuming, store: database?.store };
}

/** Finds the sources before any service starts, so that a wrong path fails at once. */
export function resolveSources(runtime: Runtime, names: string[], flags: SourceFlags): Promise<Source[]> {
  if (runtime.settings.demo && names.length > 0) {
    throw new UsageError(
      '--demo plays synthetic data into a store of its own, and takes no sources.',
      'Leave out one or the other.',
    );
  }
  return findSources(names, flags);
}

async function readOptionsOf(flags: SourceFlags): Promise<ReadOptions> {
  const { dataset, dateOrder, decimalMark, encoding, blockTimes, timestamp } = flags;
  const options = { dataset, dateOrder, decimalMark, encoding };
  if (blockTimes === undefined)
    return timestamp === undefined ? options : { ...options, timeOf: () => timestamp };
  const quiet = { dateOrder, decimalMark, skip: () => undefined, warn: () => undefined };
  const sources = await findSources([blockTimes], flags);
  const known = await collectBlockTimes(
    (async function* () {
      for (const source of sources) yield* chunksOf(source, { ...quiet, source: source.name });
    })(),
  );
  return { ...options, timeOf: (block) => known(block) ?? timestamp };
}

/** One producer run, from its first message to its summary. */
export class Producing {
  readonly #run = randomUUID();
  readonly #producer: Producer;

  constructor(
    private readonly runtime: Runtime,
    private readonly route: Route,
    private readonly flags: SendFlags,
  ) {
    const sink = route.cluster
      ? new KafkaSink(route.cluster, this.#run, runtime.giveUp)
      : new DirectSink(route.consuming!.pipeline, this.#run);
    if (sink instanceof KafkaSink) runtime.defer(() => sink.close());
    this.#producer = new Producer(sink, { ...flags, signal: runtime.signal });
  }

  /** Resolves to whether every source was read, and with --strict every row accepted. */
  async sendSources(sources: Source[], flags: SourceFlags): Promise<boolean> {
    const { store, consuming, cluster } = this.route;
    const finished: string[] = [];
    let [recorded, recordedAt] = [0, performance.now()];
    const { kafkaBrokers = 'local' } = this.runtime.settings;
    const topics = cluster && `${kafkaBrokers}/${cluster.settings.topicPrefix}`;
    const record = async (keys: string[], where: string | undefined): Promise<void> => {
      const write = (): Promise<void> => (store ? recordSources(store, keys, where) : Promise.resolve());
      await (consuming ? consuming.pipeline.persist(write) : write());
    };
    const sending = produceSources(sources, this.#producer, {
      ...(await readOptionsOf(flags)),
      // A skipped file could hide its rejects from --strict, and its records from a reader of JSON.
      loaded:
        store && !flags.force && !flags.strict && flags.messageFormat === 'rows'
          ? await loadedSources(store, topics)
          : undefined,
      onFinished: async (key) => {
        finished.push(key);
        if (performance.now() - recordedAt < LEDGER_MS) return;
        await this.#producer.flush();
        await record(finished.slice(recorded), topics);
        [recorded, recordedAt] = [finished.length, performance.now()];
      },
    });
    // A read that never returns, such as of an idle pipe, must not outlast a signal.
    const abandoned = untilAborted(this.runtime.signal)
      .then(() => pause(1000))
      .then(() => this.#producer.flush())
      .then(() => 0);
    const failures = await this.#watched(Promise.race([sending, abandoned]));
    const rejects = await this.#conclude();
    await record(finished, consuming && !this.runtime.signal.aborted ? undefined : topics);
    if (failures > 0) await print(`failed: ${plural(failures, 'source')}, for the reasons above\n`);
    return failures === 0 && !(flags.strict && rejects > 0);
  }

  async playDemo({ paced }: { paced: boolean }): Promise<void> {
    // --rate or --speed sets the pace when it is given.
    const seconds = paced && !this.flags.rate && !this.flags.speed ? DEMO_SECONDS : 0;
    await this.#watched(playDemo(this.#producer, seconds, this.runtime.signal));
    await this.#conclude();
  }

  async follow(flags: FollowFlags): Promise<void> {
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
      follow(this.#producer, checkpoints, {
        ...flags,
        rpc: flags.rpc!,
        pollMs: flags.pollInterval * 1000,
        signal,
      }),
    );
    await this.#conclude();
  }

  #watched<T>(work: Promise<T>): Promise<T> {
    return this.route.consuming?.during(work) ?? work;
  }

  /** Waits for the consumer, if this process has one, and prints the summary. Returns the count of rejects. */
  async #conclude(): Promise<number> {
    const { consuming } = this.route;
    if (!consuming) {
      await print(
        `sent: ${plural(this.#producer.rows, 'row')}, for \`weir consume\` or \`weir up\` to store\n`,
      );
      return Object.keys(this.#producer.skipped).length > 0
        ? printOutcomes(new Map(), this.#producer.skipped)
        : 0;
    }
    await consuming.catchUp();
    const { pipeline } = consuming;
    return printOutcomes(
      await pipeline.persist(() => outcomesOfRun(pipeline.store, this.#run)),
      this.#producer.skipped,
    );
  }
}

export function unfinished(): WeirError {
  return new WeirError(
    'Stopped before the end.',
    'Run the same command again to complete it; nothing will count twice.',
  );
}
