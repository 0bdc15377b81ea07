import type { Consumer, EachBatchPayload } from 'kafkajs';
import { endsWithin } from '../support/time.js';
import type { KafkaCluster } from './connection.js';
import { MESSAGE_TARGET_BYTES, type Delivery, type Position } from './message.js';
import { partitionKey } from './offsets.js';
import type { Unreadable } from './patches/batch-checksum.js';
import { stampAt } from './stamp.js';

/** Messages of one partition in order, and the offset that follows them. */
export interface Fetched {
  deliveries: Delivery[];
  next: Position;
}

/** A position as it is committed. */
export interface Commit extends Position {
  metadata?: string;
}

export interface SubscriptionOptions {
  groupId: string;
  topics: string[];
  /** How long the group waits for a silent member before it hands its partitions on. */
  sessionTimeoutMs: number;
  /** Pending while the receiver has no room. Heartbeats go on meanwhile. */
  room(): Promise<void>;
  receive(fetched: Fetched): void | Promise<void>;
  /** Called at each join, with the member's partitions by topic. Reading starts again from the group's offsets, and nothing from before is committed. */
  restart?(assignment: Record<string, number[]>): void;
  /** Has the last word on each commit. If it fails, the commit is tried again with the next one. */
  beforeCommit?(positions: Position[]): Promise<Commit[]>;
  /** Where to read, in place of the group's offsets. Partitions that are left out are not read. */
  seek?: () => Position[];
}

const HEARTBEAT_MS = 500;
/** Three full messages. What is left over is spent on the start of one that is then fetched again. */
const FETCH_BYTES = 3 * (MESSAGE_TARGET_BYTES + 10_000);

/** Membership of a consumer group that outlives broker outages. Offsets move only by `commit`. */
export class Subscription {
  joined = false;
  readonly #uncommitted = new Map<string, Position>();
  readonly #stopped = new AbortController();
  #consumer: Consumer | undefined;
  #assignment: Record<string, number[]> = {};
  /** Ends the current session, so that another begins. */
  #rejoin = (): void => undefined;
  #joins = 0;
  #paused = false;
  #committing: Promise<void> = Promise.resolve();

  constructor(
    private readonly cluster: KafkaCluster,
    private readonly options: SubscriptionOptions,
  ) {}

  /** Resolves after `stop`. Rejects on a failure that waiting cannot cure. */
  async run(): Promise<void> {
    const { signal } = this.#stopped;
    await this.cluster
      .retryThroughOutage(async (answered) => {
        while (!signal.aborted) await this.#session(answered);
      }, signal)
      .catch((error: Error) => {
        if (!signal.aborted) throw error;
      });
  }

  /** Takes no more messages, but stays in the group so that the last ones can be committed. */
  pause(): void {
    this.#paused = true;
  }

  /** A commit that fails is tried again with the next one. At worst its messages come again, harmlessly. */
  commit(positions: Position[] = []): Promise<void> {
    // After a rebalance, reading starts again from the group's offsets. A position from before it could move
    // them back behind another member, where nobody would ever commit again.
    const current = positions.filter(({ joins = this.#joins }) => joins === this.#joins);
    for (const position of current) this.#uncommitted.set(partitionKey(position), position);
    return (this.#committing = this.#committing.then(async () => {
      const entries = [...this.#uncommitted];
      if (entries.length === 0 || !this.joined) return;
      try {
        const [joins, wanted] = [this.#joins, entries.map(([, position]) => position)];
        const commits = (await this.options.beforeCommit?.(wanted)) ?? wanted;
        if (joins !== this.#joins) return;
        await this.#consumer?.commitOffsets(commits);
        for (const [key, position] of entries)
          if (this.#uncommitted.get(key) === position) this.#uncommitted.delete(key);
      } catch {
        // A rebalance or an outage, which the fetch loop sees too and deals with.
      }
    }));
  }

  /** Moves the group back in those of these partitions that are this member's, and returns them. */
  rewind(commits: Commit[]): Promise<Commit[]> {
    const rewound = this.#committing.then(async () => {
      const own = commits.filter(({ topic, partition }) => this.#assignment[topic]?.includes(partition));
      if (own.length === 0 || !this.joined || this.#paused) return [];
      // Nothing that was read before now may be committed.
      [this.joined, this.#joins] = [false, this.#joins + 1];
      this.#uncommitted.clear();
      try {
        await this.#consumer!.commitOffsets(own);
        return own;
      } catch {
        // They are found again after the join.
        return [];
      } finally {
        this.#rejoin();
      }
    });
    this.#committing = rewound.then(() => undefined);
    return rewound;
  }

  stop(): void {
    this.#paused = true;
    this.#stopped.abort();
  }

  async #session(answered: () => void): Promise<void> {
    const { groupId, topics, sessionTimeoutMs } = this.options;
    const { signal } = this.#stopped;
    const consumer = this.cluster.kafka.consumer({
      groupId,
      sessionTimeout: sessionTimeoutMs,
      rebalanceTimeout: sessionTimeoutMs,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: 200,
      maxBytesPerPartition: FETCH_BYTES,
      maxBytes: FETCH_BYTES * 2,
      allowAutoTopicCreation: false,
      retry: { retries: 3, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
    });
    // A session that did not end in time can still deliver, from offsets that the next one has gone back on.
    const isCurrent = (): boolean => this.#consumer === consumer;
    let onStop = (): void => undefined;
    const ended = new Promise<Error | undefined>((resolve) => {
      consumer.on(consumer.events.CRASH, ({ payload }) => resolve(payload.error));
      signal.addEventListener('abort', (onStop = this.#rejoin = () => resolve(undefined)));
    });
    consumer.on(consumer.events.REBALANCING, () => (this.joined = false));
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      answered();
      this.#onJoin(consumer, payload.memberAssignment);
    });
    // A batch of only transaction markers never reaches eachBatch, yet the offset must move past it.
    consumer.on(
      consumer.events.END_BATCH_PROCESS,
      ({ payload: { topic, partition, batchSize, lastOffset } }) => {
        if (batchSize === 0 && !this.#paused && isCurrent())
          void this.options.receive({
            deliveries: [],
            next: this.#after(topic, partition, lastOffset),
          });
      },
    );
    this.#consumer = consumer;
    try {
      await consumer.connect();
      await consumer.subscribe({ topics, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachBatchAutoResolve: false,
        eachBatch: (payload) => (isCurrent() ? this.#onBatch(payload) : Promise.resolve()),
      });
      const crash = await ended;
      if (crash) throw crash;
    } finally {
      this.joined = false;
      signal.removeEventListener('abort', onStop);
      await endsWithin(
        consumer.disconnect().catch(() => undefined),
        5000,
      );
    }
  }

  #onJoin(consumer: Consumer, assignment: Record<string, number[]>): void {
    this.joined = true;
    this.#assignment = assignment;
    this.#joins++;
    this.#uncommitted.clear();
    this.options.restart?.(assignment);
    const wanted = this.options.seek?.();
    if (!wanted) return;
    for (const [topic, partitions] of Object.entries(assignment)) {
      for (const partition of partitions) {
        const position = wanted.find((each) => each.topic === topic && each.partition === partition);
        if (position) consumer.seek(position);
        else consumer.pause([{ topic, partitions: [partition] }]);
      }
    }
  }

  #after(topic: string, partition: number, lastOffset: string): Position {
    return { topic, partition, offset: String(BigInt(lastOffset) + 1n), joins: this.#joins };
  }

  async #onBatch(payload: EachBatchPayload): Promise<void> {
    const { topic, partition, messages } = payload.batch;
    const joins = this.#joins;
    const room = this.options.room();
    while (!(await endsWithin(room, HEARTBEAT_MS)) && !this.#paused) await payload.heartbeat();
    if (this.#paused) return void payload.pause();
    if (payload.isStale() || joins !== this.#joins) return;

    const dataset = this.cluster.dataset(topic);
    const deliveries = messages.map((message): Delivery => {
      const { value, headers, timestamp, offset } = message;
      const position = { topic, partition, offset, joins };
      const stated = Number(headers?.['weir-produced']?.toString());
      const produced = Number.isSafeInteger(stated) && stated > 0 ? stated : undefined;
      return {
        dataset,
        value,
        header: headers?.weir?.toString(),
        run: headers?.['weir-run']?.toString() ?? '',
        source: headers?.['weir-source']?.toString(),
        timestamp: Number(timestamp),
        produced,
        stamp: produced
          ? stampAt(produced)
          : stampAt(Math.min(Math.max(Number(timestamp), 1) * 1000, Number.MAX_SAFE_INTEGER), position),
        position,
        file: headers?.['weir-file']?.toString(),
        unreadable: (message as Unreadable).unreadable,
      };
    });
    const last = payload.batch.lastOffset();
    await this.options.receive({ deliveries, next: this.#after(topic, partition, last) });
    payload.resolveOffset(last);
  }
}
