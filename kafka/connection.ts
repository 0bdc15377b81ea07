import type { Admin, CompressionTypes, Kafka, SASLOptions } from 'kafkajs';
import { DATASETS, definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { messageOf } from '../support/errors.js';
import { log } from '../support/log.js';
import { Outage } from '../support/outage.js';
import { waitUntil } from '../support/time.js';
import { errorTypeOf, explain, isTransient } from './errors.js';
import { CODECS, kafkajs } from './patches/index.js';
import type { PartitionOffsets } from './offsets.js';
import { socketFactory } from './patches/socket.js';
import { configureTopics, createTopics } from './topics.js';

export interface KafkaSettings {
  brokers: string[];
  /** PEM text. `cert` and `key` are the client's. */
  tls?: { ca?: string; cert?: string; key?: string };
  sasl?: { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string };
  topicPrefix: string;
  partitions: number;
  /** -1 for the broker's default. */
  replicationFactor: number;
  compression: keyof typeof CODECS;
}

function createKafka(
  { brokers, tls, sasl }: Pick<KafkaSettings, 'brokers' | 'tls' | 'sasl'>,
  retries: number,
): Kafka {
  return new kafkajs.Kafka({
    clientId: 'weir',
    brokers,
    ssl: tls,
    sasl: sasl as SASLOptions | undefined,
    socketFactory,
    connectionTimeout: 10_000,
    // Few, because Outage does the waiting, and says so.
    retry: { retries, initialRetryTime: 100, maxRetryTime: 1000 },
    logLevel: kafkajs.logLevel.NOTHING,
  });
}

/** A setting of the one broker at `address`, or undefined while that is not ready. */
export async function brokerSetting(address: string, name: string): Promise<string | undefined> {
  const admin = createKafka({ brokers: [address] }, 0).admin({ retry: { retries: 0 } });
  try {
    await admin.connect();
    const [broker] = (await admin.describeCluster()).brokers;
    if (!broker) return undefined;
    const resource = { type: kafkajs.ConfigResourceTypes.BROKER, name: String(broker.nodeId) };
    const { resources } = await admin.describeConfigs({
      resources: [{ ...resource, configNames: [name] }],
      includeSynonyms: false,
    });
    return resources[0]?.configEntries[0]?.configValue;
  } catch {
    return undefined;
  } finally {
    await admin.disconnect();
  }
}

/** weir's topics on one Kafka cluster. */
export class KafkaCluster {
  readonly kafka: Kafka;
  /** Here, so that a command without Kafka does not load kafkajs for it. */
  readonly codec: CompressionTypes;
  readonly outage = new Outage('Kafka', isTransient);
  /** The datasets whose optional topic could not be created. */
  readonly #refused = new Set<Dataset>();
  #admin: Promise<Admin> | undefined;

  constructor(readonly settings: KafkaSettings) {
    this.kafka = createKafka(settings, 3);
    this.codec = CODECS[settings.compression];
  }

  /** ethereum-etl names its topics after the datasets. */
  topic(dataset: Dataset): string {
    return this.settings.topicPrefix + dataset;
  }

  has(dataset: Dataset): boolean {
    return !this.#refused.has(dataset);
  }

  get topics(): string[] {
    return DATASETS.filter((dataset) => this.has(dataset)).map((dataset) => this.topic(dataset));
  }

  dataset(topic: string): Dataset {
    return topic.slice(this.settings.topicPrefix.length) as Dataset;
  }

  /** Runs `work` through any outage, until `giveUp` aborts. A lasting failure comes with its next step. */
  async retryThroughOutage<T>(
    work: (answered: () => void) => Promise<T>,
    giveUp?: AbortSignal,
    topic?: string,
  ): Promise<T> {
    try {
      return await this.outage.retryThroughOutage(work, giveUp);
    } catch (error) {
      throw explain(error, this.settings.brokers, topic);
    }
  }

  async existingTopics(): Promise<string[]> {
    const all = await this.#withAdmin((admin) => admin.listTopics());
    return this.topics.filter((topic) => all.includes(topic));
  }

  /** Creates the topics that are missing, and returns once every partition answers. */
  async ensureTopics(): Promise<void> {
    const existing = await this.existingTopics();
    const missing = DATASETS.filter(
      (dataset) => this.has(dataset) && !existing.includes(this.topic(dataset)),
    );
    if (missing.length === 0) return;
    const optional = missing.filter((dataset) => definitionOf(dataset).topic?.optional);
    await this.#create(missing.filter((dataset) => !optional.includes(dataset)));
    const refusalOf = (datasets: Dataset[]): Promise<string | void> =>
      this.#create(datasets).catch((error: unknown) => {
        if (isTransient(error)) throw error;
        return errorTypeOf(error) ?? messageOf(error).split('\n')[0]!;
      });
    // Rights are by topic, so one refusal says nothing of the others.
    const refusal = await refusalOf(optional);
    for (const dataset of refusal ? optional : []) if (await refusalOf([dataset])) this.#refused.add(dataset);
    const refused = optional.filter((dataset) => !this.has(dataset));
    if (refused.length > 0) {
      log.warn(
        `Kafka would not create ${refused.map((dataset) => this.topic(dataset)).join(', ')} (${refusal!}). ` +
          `weir carries on without ${refused.join(', ')} until that is done.`,
      );
    }
    // kafkajs's own wait gives up on the answer that KRaft gives for a partition that is still being made.
    await waitUntil(() => this.offsets().then(Boolean, () => false), 30_000);
  }

  async #create(datasets: Dataset[]): Promise<void> {
    const { partitions, replicationFactor } = this.settings;
    const topics = datasets.map((dataset) => ({
      topic: this.topic(dataset),
      numPartitions: definitionOf(dataset).topic?.ordered ? 1 : partitions,
      replicationFactor,
    }));
    if (topics.length > 0) await this.#withAdmin((admin) => createTopics(admin, topics));
  }

  async deleteTopics(): Promise<void> {
    const topics = await this.existingTopics();
    if (topics.length === 0) return;
    await this.#withAdmin((admin) => admin.deleteTopics({ topics }));
    await this.close();
    await waitUntil(async () => (await this.existingTopics()).length === 0, 30_000);
  }

  offsets(groupId?: string, topics = this.topics): Promise<PartitionOffsets[]> {
    return this.#withAdmin(async (admin) => {
      // Committed first, so that it is never past the end that is read after it.
      const group = groupId && topics.length > 0 ? await admin.fetchOffsets({ groupId, topics }) : [];
      const all: PartitionOffsets[] = [];
      for (const topic of topics) {
        const commits = group.find((entry) => entry.topic === topic)?.partitions;
        const ranges = (await admin.fetchTopicOffsets(topic)).sort((a, b) => a.partition - b.partition);
        for (const { partition, low, high } of ranges) {
          const commit = commits?.find((entry) => entry.partition === partition);
          const offset = BigInt(commit?.offset ?? -1);
          all.push({
            topic,
            partition,
            first: BigInt(low),
            end: BigInt(high),
            committed: offset < 0n ? undefined : offset,
            metadata: commit?.metadata ?? undefined,
          });
        }
      }
      return all;
    });
  }

  /** By partition, the first offset at or after a time in milliseconds. */
  async offsetsAt(topic: string, time: number): Promise<Map<number, bigint>> {
    const found = await this.#withAdmin((admin) => admin.fetchTopicOffsetsByTimestamp(topic, time));
    return new Map(found.map(({ partition, offset }) => [partition, BigInt(offset)]));
  }

  /** How many messages its topics have ever been given: all, or those before a time in milliseconds. */
  async countMessages(before?: number): Promise<bigint> {
    if (before === undefined) return (await this.offsets()).reduce((sum, { end }) => sum + end, 0n);
    let count = 0n;
    for (const topic of this.topics)
      for (const offset of (await this.offsetsAt(topic, before)).values()) count += offset;
    return count;
  }

  /** The names of the consumer groups that this user may see. */
  async groups(): Promise<string[]> {
    const { groups } = await this.#withAdmin((admin) => admin.listGroups());
    return groups.map(({ groupId }) => groupId);
  }

  /** Whether a group has members that read all of its topics, or is sharing out its partitions. */
  async isConsumed(groupId: string): Promise<boolean> {
    const { groups } = await this.#withAdmin((admin) => admin.describeGroups([groupId]));
    const { state, members } = groups[0]!;
    return members.some(({ memberMetadata }) => {
      if (state !== 'Stable') return true;
      const read = kafkajs.AssignerProtocol.MemberMetadata.decode(memberMetadata)?.topics ?? [];
      return this.topics.every((topic) => read.includes(topic));
    });
  }

  /** Whether a group has an offset in any of its topics. */
  async hasCommitted(groupId: string): Promise<boolean> {
    const topics = await this.#withAdmin((admin) => admin.fetchOffsets({ groupId, topics: this.topics }));
    return topics.some(({ partitions }) => partitions.some(({ offset }) => Number(offset) >= 0));
  }

  /** Gives all its topics one setting. */
  configure(name: string, value: string): Promise<void> {
    return this.#withAdmin((admin) => configureTopics(admin, this.topics, name, value));
  }

  deleteBefore(topic: string, partition: number, offset: bigint): Promise<void> {
    const partitions = [{ partition, offset: String(offset) }];
    return this.#withAdmin((admin) => admin.deleteTopicRecords({ topic, partitions }));
  }

  async deleteGroup(groupId: string): Promise<void> {
    await this.#withAdmin((admin) => admin.deleteGroups([groupId]));
  }

  async close(): Promise<void> {
    const admin = this.#admin;
    this.#admin = undefined;
    await admin?.then((connected) => connected.disconnect()).catch(() => undefined);
  }

  async #withAdmin<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    const admin = (this.#admin ??= (async () => {
      const fresh = this.kafka.admin();
      await fresh.connect().catch(async (error: Error) => (await fresh.disconnect(), Promise.reject(error)));
      return fresh;
    })());
    try {
      return await this.outage.reportIfOverdue(admin.then(work));
    } catch (error) {
      // A client that has lost its broker can keep stale metadata, so the next call gets a new one.
      if (!errorTypeOf(error) && this.#admin === admin) await this.close();
      throw error;
    }
  }
}
