import type { KafkaCluster } from '../kafka/connection.js';
import type { Delivery, Position } from '../kafka/message.js';
import { lagOf, partitionKey, type PartitionOffsets } from '../kafka/offsets.js';
import { Subscription, type Commit, type Fetched } from '../kafka/subscription.js';
import { log } from '../support/log.js';
import { endsWithin, pause } from '../support/time.js';
import { listGap, listSkipped } from './gaps.js';
import type { Pipeline } from './pipeline.js';
import { findLost, noteStored, withoutLost } from './stored-offsets.js';

export interface GroupOptions {
  groupId: string;
  sessionTimeoutMs: number;
  /**
   * Stays out of the group while it has other members, and only watches their progress. To join would make them all
   * stop, and read again what they had not committed.
   */
  standby?: boolean;
  /** The messages to pass over, each as `TOPIC:PARTITION:OFFSET`. */
  skip?: string[];
  /** Whether to log the partitions that it is given. */
  logsPartitions?: boolean;
}

const SAMPLE_MS = 2000;
const CATCH_UP_SAMPLE_MS = 500;
const STANDBY_MS = 1000;
/** An unchanged sample is still logged this often, so that silence means that no consumer is running. */
const UNCHANGED_SAMPLE_MS = 30_000;

function logPartitions(group: string, assignment: Record<string, number[]>): void {
  const topics = Object.entries(assignment).map(([topic, partitions]) => `${topic} ${partitions.join(',')}`);
  log.info(`Partitions assigned to this consumer: ${topics.join('; ') || 'none'}.`, { group });
}

/** Feeds a pipeline from all of weir's topics as a member of a group, and commits what is stored. */
export class GroupConsumer {
  /** The latest sample. */
  offsets: PartitionOffsets[] = [];
  readonly #subscription: Subscription;
  readonly #stopping = new AbortController();
  /** By partition, the offset up to which messages are known to have been read, by anyone in the group. */
  readonly #read = new Map<string, bigint>();
  #running: Promise<unknown> = Promise.resolve();
  #logged = { text: '', at: 0 };
  #isStandingBy = false;

  constructor(
    private readonly cluster: KafkaCluster,
    private readonly pipeline: Pipeline,
    private readonly options: GroupOptions,
  ) {
    this.#subscription = new Subscription(cluster, {
      ...options,
      topics: cluster.topics,
      // A broken pipeline is reported by its owner. Here it only means that nothing more is taken.
      room: () => pipeline.room().catch(() => this.#subscription.pause()),
      receive: (fetched) => this.#receive(fetched),
      restart: (assignment) => {
        pipeline.discard();
        if (options.logsPartitions) logPartitions(options.groupId, assignment);
      },
      beforeCommit: (positions) => this.#note(positions),
    });
    pipeline.on('stored', ({ positions }) => void this.#subscription.commit(positions));
  }

  /** Whether it is in the group, or is leaving the work to those who are. */
  get isReady(): boolean {
    return this.#subscription.joined || this.#isStandingBy;
  }

  /** Resolves after `stop`; rejects on a failure that waiting cannot cure. */
  run(): Promise<unknown> {
    return (this.#running = (async () => {
      // Before the first fetch, which would move an offset that is out of range without a word.
      await this.cluster.retryThroughOutage(() => this.#sample(), this.#stopping.signal);
      await Promise.all([this.#consume(), this.#keepSampling(), this.#keepBooks()]);
    })());
  }

  /** Resolves when the group has stored everything that is on the topics now. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const sample = async (): Promise<PartitionOffsets[]> => {
      const offsets = await this.cluster.retryThroughOutage(() => this.#sample(), signal);
      return this.pipeline.retryThroughOutage(() => this.#recoverLost(offsets));
    };
    let offsets = await sample();
    const targets = new Map(offsets.map((each) => [partitionKey(each), each.end]));
    const isBehind = (each: PartitionOffsets, at: bigint): boolean =>
      at < (targets.get(partitionKey(each)) ?? 0n);
    const isRead = (): boolean =>
      !offsets.some((each) => isBehind(each, this.#read.get(partitionKey(each)) ?? 0n));
    while (!signal.aborted && offsets.some((each) => isBehind(each, each.end - lagOf(each)))) {
      // A sample is a dozen requests. Until all is read, it can only show what other members have done.
      const due = performance.now() + CATCH_UP_SAMPLE_MS;
      do await pause(50, signal);
      while (!signal.aborted && !isRead() && performance.now() < due);
      // With all of it read there is nothing to gain by waiting for a fuller batch.
      if (isRead()) await this.pipeline.drain();
      await this.#subscription.commit();
      offsets = await sample();
    }
  }

  /** Stores and commits what has been fetched, then leaves the group. */
  async stop(): Promise<void> {
    this.#subscription.pause();
    try {
      await this.pipeline.drain();
      await endsWithin(this.#subscription.commit(), 5000);
      if (this.#subscription.joined)
        await this.#sample()
          .then(() => this.#logOffsets())
          .catch(() => undefined);
    } finally {
      this.#stopping.abort();
      this.#subscription.stop();
      await this.#running.catch(() => undefined);
    }
  }

  async #consume(): Promise<void> {
    const { signal } = this.#stopping;
    // A user who may not describe the group can still join it.
    const isConsumed = (): Promise<boolean> =>
      this.cluster
        .retryThroughOutage(() => this.cluster.isConsumed(this.options.groupId), signal)
        .catch(() => false);
    while (this.options.standby && !signal.aborted && (this.#isStandingBy = await isConsumed()))
      await pause(STANDBY_MS, signal);
    await this.#subscription.run();
  }

  async #receive({ deliveries, next }: Fetched): Promise<void> {
    const first = deliveries[0]?.position?.offset;
    // A jump is another member's progress, a transaction marker, or retention. A fresh sample tells which.
    if (first !== undefined && BigInt(first) > (this.#read.get(partitionKey(next)) ?? 0n))
      await this.#sample();
    this.#markRead(partitionKey(next), BigInt(next.offset));
    const { skip = [] } = this.options;
    const isSkipped = ({ position }: Delivery): boolean =>
      skip.length > 0 && skip.includes(`${next.topic}:${next.partition}:${position!.offset}`);
    for (const { position, unreadable } of deliveries.filter(isSkipped))
      await listSkipped(this.pipeline, this.cluster, position!, unreadable);
    this.pipeline.push(
      deliveries.filter((each) => !isSkipped(each)),
      next,
    );
  }

  /** A note after a stretch that the tables have lost would hide the loss. */
  async #note(positions: Position[]): Promise<Commit[]> {
    const { offsets, pipeline } = this;
    const lost = new Set((await findLost(pipeline.store, offsets)).map(partitionKey));
    if (positions.some((position) => lost.has(partitionKey(position))))
      throw new Error('The group is ahead of the tables');
    return noteStored(pipeline.store, positions, offsets);
  }

  /** Reads again what the group has committed and the tables lack. Returns the offsets as the tables have them. */
  async #recoverLost(offsets: PartitionOffsets[]): Promise<PartitionOffsets[]> {
    const lost = await findLost(this.pipeline.store, offsets);
    const rewound = lost.length > 0 ? await this.#subscription.rewind(lost) : [];
    for (const commit of rewound) this.#read.set(partitionKey(commit), BigInt(commit.offset));
    if (rewound.length > 0) {
      const places = rewound.map(
        ({ topic, partition, offset }) => `${topic}, partition ${partition}, from offset ${offset}`,
      );
      log.warn(
        `The consumer group is ahead of database ${this.pipeline.store.database}, as after ClickHouse is restored from a backup. ` +
          `Reading again: ${places.join('; ')}.`,
      );
    }
    return withoutLost(offsets, lost);
  }

  #markRead(key: string, offset: bigint): void {
    if (offset > (this.#read.get(key) ?? 0n)) this.#read.set(key, offset);
  }

  async #sample(): Promise<PartitionOffsets[]> {
    let offsets = await this.cluster.offsets(this.options.groupId);
    // Between its two requests, another member can commit some messages and --retention delete them.
    const firsts = new Map(offsets.map((each) => [partitionKey(each), each.first]));
    const seemsLost = (each: PartitionOffsets): boolean =>
      each.first > (each.committed ?? 0n) && each.first > (this.#read.get(partitionKey(each)) ?? 0n);
    if (offsets.some(seemsLost)) {
      const later = await this.cluster.offsets(this.options.groupId);
      offsets = later.map((each) => ({ ...each, first: firsts.get(partitionKey(each)) ?? 0n }));
    }
    for (const each of offsets) {
      const { topic, partition, first, committed = 0n } = each;
      this.#markRead(partitionKey(each), committed);
      const read = this.#read.get(partitionKey(each)) ?? 0n;
      if (first <= read) continue;
      this.#markRead(partitionKey(each), first);
      await listGap(this.pipeline, this.cluster, topic, partition, read, first);
      this.pipeline.push([], { topic, partition, offset: String(first) });
    }
    return (this.offsets = offsets);
  }

  /** This asks Kafka alone, so the lag stays true while ClickHouse is away. */
  async #keepSampling(): Promise<void> {
    const { signal } = this.#stopping;
    while ((await pause(SAMPLE_MS, signal), !signal.aborted))
      await this.cluster.retryThroughOutage(() => this.#sample(), signal);
  }

  async #keepBooks(): Promise<void> {
    const { signal } = this.#stopping;
    while ((await pause(SAMPLE_MS, signal), !signal.aborted)) {
      await this.#subscription.commit();
      // A fault of ClickHouse is the pipeline's to report.
      await this.#recoverLost(this.offsets)
        .then(() => this.#logOffsets())
        .catch(() => undefined);
    }
  }

  async #logOffsets(): Promise<void> {
    const rows = this.offsets.map(({ topic, partition, first, committed = 0n, end }) => ({
      topic,
      partition,
      first_offset: String(first),
      committed_offset: String(committed),
      end_offset: String(end),
    }));
    const text = JSON.stringify(rows);
    if (text === this.#logged.text && Date.now() - this.#logged.at < UNCHANGED_SAMPLE_MS) return;
    await this.pipeline.store.head.insert('log_offsets', rows);
    this.#logged = { text, at: Date.now() };
  }
}
