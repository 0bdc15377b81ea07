// --retention. Kafka's own limit would delete what no consumer has stored, so weir does the deleting itself.
import type { Store } from '../clickhouse/store.js';
import { findLost, withoutLost } from '../consumers/stored-offsets.js';
import type { KafkaCluster } from '../kafka/connection.js';
import { MAX_BATCH_BYTES, type Message, type MessageSink } from '../kafka/message.js';
import { lagOf, partitionKey, type PartitionOffsets } from '../kafka/offsets.js';
import { segmentsOf, type Segment } from '../local/segments.js';
import type { Dataset } from '../schemas/datasets/index.js';
import { log } from '../support/log.js';
import { formatBytes } from '../support/text.js';
import { pause } from '../support/time.js';

export interface RetentionOptions {
  bytes: number;
  dataDir: string;
  store: Store;
  /** The group of `store`, which may not have committed anything yet. */
  groupId: string;
  signal: AbortSignal;
  giveUp: AbortSignal;
}

/** The disk is looked at each time that this share of the limit has been sent. */
const STEP = 1 / 16;
/** Stored messages are deleted down to this share, so that the producer need not wait for the broker to do it. */
const KEPT = 1 / 2;
const SAY_AFTER_MS = 10_000;

const sizeOf = (segments: Segment[]): number => segments.reduce((sum, { bytes }) => sum + bytes, 0);

/** Keeps the local topics within a size: deletes the oldest stored messages, and waits while there are none. */
export class BoundedSink implements MessageSink {
  #prepared: Promise<void> | undefined;
  /** Bytes since the last look. */
  #sent = Infinity;
  readonly #used = new Set<Dataset>();
  #hasWarned = false;

  constructor(
    private readonly sink: MessageSink,
    private readonly cluster: KafkaCluster,
    private readonly options: RetentionOptions,
  ) {}

  takes(dataset: Dataset): boolean {
    return this.sink.takes(dataset);
  }

  async send(message: Message): Promise<void> {
    if (!this.#used.has(message.dataset)) await this.#warnIfImpossible(message.dataset);
    if (this.#sent >= this.options.bytes * STEP) await this.#awaitRoom();
    this.#sent += message.value.length;
    await this.sink.send(message);
  }

  flush(): Promise<void> {
    return this.sink.flush();
  }

  get #segmentBytes(): number {
    return Math.round(Math.min(Math.max(this.options.bytes / 64, MAX_BATCH_BYTES), 2 ** 30));
  }

  /** Only the topics that are sent to count, since most loads use few of them. */
  async #warnIfImpossible(dataset: Dataset): Promise<void> {
    const { cluster, options } = this;
    const topics = [...this.#used.add(dataset)].map((each) => cluster.topic(each));
    if (this.#hasWarned) return;
    const partitions = (
      await cluster.retryThroughOutage(() => cluster.offsets(undefined, topics), options.giveUp)
    ).length;
    if (partitions * this.#segmentBytes <= options.bytes) return;
    this.#hasWarned = true;
    log.warn(
      `--retention ${formatBytes(options.bytes)} cannot be kept to: ${topics.join(', ')} have ${partitions} partitions, and Kafka keeps up to ` +
        `${formatBytes(this.#segmentBytes)} of each, or ${formatBytes(partitions * this.#segmentBytes)}. Raise it, or start new topics with fewer --partitions.`,
    );
  }

  async #awaitRoom(): Promise<void> {
    const { cluster, options } = this;
    await (this.#prepared ??= cluster.retryThroughOutage(
      () => cluster.configure('segment.bytes', String(this.#segmentBytes)),
      options.giveUp,
    ));
    let sayAt = performance.now() + SAY_AFTER_MS;
    for (
      let waitsFor;
      !options.signal.aborted &&
      (waitsFor = await cluster.retryThroughOutage(() => this.#trim(), options.giveUp));
    ) {
      if (performance.now() > sayAt) {
        log.info(
          `The topics have reached --retention ${formatBytes(options.bytes)}. Waiting for ${waitsFor} to store them; \`weir consume\` does that.`,
        );
        sayAt = Infinity;
      }
      await pause(200, options.signal);
    }
    this.#sent = 0;
  }

  /** Deletes what it may. If there is still no room, returns who is waited for. */
  async #trim(): Promise<string | undefined> {
    const { cluster } = this;
    const { bytes: limit, dataDir } = this.options;
    const segments = segmentsOf(dataDir, cluster.topics);
    if (sizeOf(segments) <= limit * KEPT) return undefined;

    const groups = await this.#readers();
    const offsets = [...groups.values()].flat();
    const isStored = (segment: Segment): boolean =>
      offsets.every(
        (each) => partitionKey(each) !== partitionKey(segment) || segment.next! <= each.end - lagOf(each),
      );
    const closed = segments
      .filter(({ next }) => next !== undefined)
      .sort((a, b) => a.writtenMs - b.writtenMs);
    let excess = sizeOf(segments) - limit * KEPT;
    const doomed = closed.filter(
      (segment) => excess > 0 && isStored(segment) && ((excess -= segment.bytes), true),
    );
    const latest = new Map(doomed.map((segment) => [partitionKey(segment), segment]));
    for (const { topic, partition, next } of latest.values())
      await cluster.deleteBefore(topic, partition, next!);

    // With only last segments left, no wait frees anything.
    if (sizeOf(segments) <= limit * (1 - STEP) || closed.length === 0) return undefined;
    const behind = [...groups]
      .filter(([, own]) => own.some((each) => lagOf(each) > 0n))
      .map(([group]) => group);
    return `the consumer group ${(behind.length > 0 ? behind : [...groups.keys()]).join(' and ')}`;
  }

  /** This database's offsets, and those of every other group that has read these topics. */
  async #readers(): Promise<Map<string, PartitionOffsets[]>> {
    const { cluster } = this;
    const { store, groupId } = this.options;
    const own = await cluster.offsets(groupId);
    const groups = new Map([[groupId, withoutLost(own, await findLost(store, own))]]);
    for (const other of await cluster.groups())
      if (other !== groupId && (await cluster.hasCommitted(other)))
        groups.set(other, await cluster.offsets(other));
    return groups;
  }
}
