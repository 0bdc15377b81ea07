import { EventEmitter, setMaxListeners } from 'node:events';
import { discoverCluster } from '../clickhouse/cluster.js';
import { explain, isTransient } from '../clickhouse/errors.js';
import { migrate } from '../clickhouse/migrate.js';
import { recordOutages } from '../clickhouse/state/outages.js';
import { Store, type Topology } from '../clickhouse/store.js';
import type { KafkaCluster } from '../kafka/connection.js';
import { LocalClickHouse } from '../local/clickhouse.js';
import type { Dataset } from '../schemas/datasets/index.js';
import { UsageError, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { Outage } from '../support/outage.js';
import {
  databaseOf,
  dataDirOf,
  kafkaSettingsOf,
  parseEndpoints,
  topicPrefixOf,
  type Settings,
} from './settings.js';
import { claimTopics, groupName, usedPrefix } from './topic-prefix.js';

/** After a signal, how long an outage is still waited out so that the batch can be finished. */
const GRACE_MS = 15_000;

/** A database that is ready for use. */
export interface Database {
  store: Store;
  /** Random, and made with the database. */
  id: string;
}

/** Kafka starts beside ClickHouse, and waits for it only to learn its topics. */
type Opening = Promise<{ store: Store }>;

/** The services that one command uses. Each is started when it is first asked for, and let go at the end. */
export class Runtime {
  /** Whether a service that is away at the start is waited for, as it is later. */
  longRunning = false;
  /** What the command's producers do, for its metrics. */
  readonly activity = new EventEmitter<{ sent: [Dataset, rows: number]; sourcesFailed: [count: number] }>();
  readonly #stop = new AbortController();
  readonly #giveUp = new AbortController();
  readonly #cleanups: (() => Promise<unknown>)[] = [];
  readonly #services: { release(): Promise<void> }[] = [];
  #topology: Promise<Topology> | undefined;
  #cluster: Promise<KafkaCluster | undefined> | undefined;

  constructor(readonly settings: Settings) {
    setMaxListeners(0, this.signal, this.giveUp);
  }

  /** Aborts when the command is asked to stop. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Aborts when a stopping command should wait no longer. */
  get giveUp(): AbortSignal {
    return this.#giveUp.signal;
  }

  stop(): void {
    this.#stop.abort();
    setTimeout(() => this.#giveUp.abort(), GRACE_MS).unref();
  }

  /** How long first contact may take. A user's own `address` may be wrong; a local server is only starting. */
  patience(address: string | undefined): AbortSignal {
    if (this.longRunning) return this.signal;
    const deadline = new AbortController();
    setTimeout(() => deadline.abort(), address ? 3000 : 60_000).unref();
    return AbortSignal.any([this.signal, deadline.signal]);
  }

  /** Cleanups run last first. */
  defer(cleanup: () => Promise<unknown>): void {
    this.#cleanups.push(cleanup);
  }

  /** Connects without setting the database up. */
  async connect(name = databaseOf(this.settings)): Promise<Store> {
    const store = new Store(await (this.#topology ??= this.#findClickHouse()), name);
    this.defer(() => store.close());
    return store;
  }

  /** With `writing`, a database that holds the other kind of data, real or synthetic, is refused. */
  async database({ writing = false, name = databaseOf(this.settings) } = {}): Promise<Database> {
    const store = await this.connect(name);
    const synthetic = writing || this.settings.demo ? Boolean(this.settings.demo) : undefined;
    const id = await this.#reach(store.head.endpoint.url, () => migrate(store, synthetic));
    if (writing && this.longRunning) this.defer(recordOutages(store));
    return { store, id };
  }

  /** For after `cluster` or `topics`, which settle the prefix. */
  groupOf({ store, id }: Database): string {
    return this.settings.group ?? groupName(this.settings.topicPrefix ?? '', store.database, id);
  }

  /**
   * Undefined when there is no Kafka. With `ifUsed`, a local one is started only if it has topics. Unless a prefix
   * was given, the topics are those that the first of `databases` to have any has used.
   */
  async cluster(databases: Opening[], { ifUsed = false } = {}): Promise<KafkaCluster | undefined> {
    const { settings } = this;
    const [cluster, ...opened] = await Promise.all([
      (this.#cluster ??= this.#findKafka(ifUsed)),
      ...databases,
    ]);
    if (!cluster) return undefined;
    for (const { store } of opened) {
      if (settings.topicPrefix !== undefined) break;
      settings.topicPrefix = await this.#reach(store.head.endpoint.url, () => usedPrefix(store, cluster));
      if (settings.topicPrefix)
        log.info(`Using the topics ${settings.topicPrefix}*, which are those of database ${store.database}.`);
    }
    cluster.settings.topicPrefix = topicPrefixOf(settings);
    return cluster;
  }

  /** Kafka with weir's topics, or undefined after one line that says what that means. The first database is fed from them. */
  async topics(...databases: Opening[]): Promise<KafkaCluster | undefined> {
    const cluster = await this.cluster(databases);
    if (!cluster) return undefined;
    await cluster.retryThroughOutage(() => cluster.ensureTopics(), this.patience(this.settings.kafkaBrokers));
    const [fed, source] = (await Promise.all(databases)).map(({ store }) => store);
    if (fed)
      await this.#reach(fed.head.endpoint.url, () =>
        claimTopics(this.settings, fed, cluster, source?.database),
      );
    return cluster;
  }

  /** For a command that reads the topics into the database `into`, or else into its own. */
  async requireTopics(command: string, into?: string): Promise<[KafkaCluster, Database]> {
    if (!this.settings.kafka)
      throw new UsageError(`weir ${command} reads from Kafka, so it cannot run with --no-kafka.`);
    const database = this.database({ writing: true, name: into });
    const replayed = into ? [this.connect().then((store) => ({ store }))] : [];
    const cluster = await this.topics(database, ...replayed);
    if (!cluster)
      throw new WeirError(
        `weir ${command} reads from Kafka.`,
        'Install Java 17 and Maven, or set KAFKA_BROKERS.',
      );
    return [cluster, await database];
  }

  async close(): Promise<void> {
    this.stop();
    await Promise.allSettled([this.#topology, this.#cluster]);
    try {
      for (const cleanup of this.#cleanups.reverse()) await cleanup().catch(() => undefined);
    } finally {
      await Promise.all(this.#services.map((service) => service.release()));
    }
  }

  async #reach<T>(url: string, work: () => Promise<T>): Promise<T> {
    return new Outage('ClickHouse', isTransient)
      .retryThroughOutage(work, this.patience(this.settings.clickhouseUrl))
      .catch((error: unknown) => Promise.reject(explain(error, url)));
  }

  async #findClickHouse(): Promise<Topology> {
    const {
      clickhouseUrl,
      clickhouseReaderUrl,
      clickhouseCluster: cluster,
      shards,
      clickhouseMemory,
    } = this.settings;
    if (!clickhouseUrl) {
      if (cluster)
        throw new UsageError('CLICKHOUSE_CLUSTER needs CLICKHOUSE_URL, the address of one of its servers.');
      const local = new LocalClickHouse({
        dataDir: dataDirOf(this.settings),
        shards,
        memoryMb: clickhouseMemory,
        anyPorts: this.settings.anyPorts,
      });
      this.#services.push(local);
      return local.hold();
    }
    if (shards)
      throw new UsageError(
        '--shards is for the embedded ClickHouse.',
        'List the shards in CLICKHOUSE_URL, or name a CLICKHOUSE_CLUSTER.',
      );
    const listed = parseEndpoints(clickhouseUrl, 'CLICKHOUSE_URL');
    return {
      shards:
        cluster && listed.length === 1
          ? await this.#reach(listed[0].url, () => discoverCluster(listed[0], cluster))
          : listed,
      reader: clickhouseReaderUrl
        ? parseEndpoints(clickhouseReaderUrl, 'CLICKHOUSE_READER_URL')[0]
        : undefined,
      cluster,
    };
  }

  async #findKafka(ifUsed: boolean): Promise<KafkaCluster | undefined> {
    const without = (why: string): undefined => {
      if (!ifUsed)
        log.info(`Running without Kafka (${why}): the results are the same, but there is nothing to replay.`);
    };
    if (!this.settings.kafka) return without('--no-kafka');
    const [{ KafkaCluster }, { LocalKafka }] = await Promise.all([
      import('../kafka/connection.js'),
      import('../local/kafka.js'),
    ]);
    let localBroker: string | undefined;
    if (!this.settings.kafkaBrokers) {
      const local = new LocalKafka(
        dataDirOf(this.settings),
        this.settings.kafkaMemory,
        this.settings.anyPorts,
      );
      if (ifUsed && !local.hasData()) return undefined;
      this.#services.push(local);
      const held = await local.hold(this.signal);
      if ('missing' in held) return without(held.missing);
      localBroker = held.broker;
    }
    const cluster = new KafkaCluster(kafkaSettingsOf(this.settings, localBroker));
    this.defer(() => cluster.close());
    return cluster;
  }
}
