import { randomUUID } from 'node:crypto';
import type { KafkaCluster } from '../kafka/connection.js';
import type { Delivery } from '../kafka/message.js';
import type { PartitionOffsets } from '../kafka/offsets.js';
import { Subscription, type Fetched } from '../kafka/subscription.js';
import { countByte } from '../support/bytes.js';
import { WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { pause, untilAborted } from '../support/time.js';
import { listGap } from './gaps.js';
import type { Pipeline } from './pipeline.js';
import { withReplayLog, type Span } from './replay-log.js';
import { storedBefore } from './stored-offsets.js';

export type ReplayStart = { offset: bigint } | { timeMs: number } | 'beginning';

/** The last offset that is read, or the time from which messages are not. */
export type ReplayEnd = { offset: bigint } | { timeMs: number };

export interface ReplayOptions {
  topics: string[];
  partition?: number;
  start: ReplayStart;
  end?: ReplayEnd;
  /** Rows a second. */
  rate?: number;
  signal: AbortSignal;
}

function describe({ topic, partition, first, end }: PartitionOffsets): string {
  return `${topic}, partition ${partition}: ${first < end ? `offsets ${first} to ${end - 1n}` : 'no messages'}`;
}

/** What to read. The ends are fixed now, so that a replay ends even while producers go on. */
async function plan(
  cluster: KafkaCluster,
  pipeline: Pipeline,
  { topics, partition, start }: ReplayOptions,
): Promise<Span[]> {
  const all = await cluster.offsets(undefined, topics);
  const chosen = all.filter((each) => partition === undefined || each.partition === partition);
  const ranges = (list: PartitionOffsets[]): string =>
    `The valid range is:\n${list.map((each) => `  ${describe(each)}`).join('\n')}`;
  if (chosen.length === 0)
    throw new WeirError(`${topics.join(', ')} has no partition ${partition}.`, ranges(all));

  if (typeof start === 'object' && 'offset' in start) {
    // Partitions differ in length, so the offset need only exist in one. None may have lost it.
    if (
      chosen.some(({ first }) => start.offset < first) ||
      chosen.every(({ end }) => start.offset >= end && start.offset > 0n)
    ) {
      throw new WeirError(`Offset ${start.offset} is out of range.`, ranges(chosen));
    }
    return chosen.map((each) => ({ ...each, next: start.offset }));
  }
  const spans: Span[] = [];
  for (const each of chosen) {
    const next =
      start === 'beginning'
        ? each.first
        : (await cluster.offsetsAt(each.topic, start.timeMs)).get(each.partition)!;
    if (next === each.first && next > 0n) {
      const wasStored = (await pipeline.retryThroughOutage(() => storedBefore(pipeline.store, each))) >= next;
      if (wasStored)
        log.info(`${describe(each)}. The earlier ones were stored, and then deleted by retention.`);
      else await listGap(pipeline, cluster, each.topic, each.partition, 0n, next);
    }
    spans.push({ ...each, next: next < 0n ? each.end : next });
  }
  return spans;
}

async function endOf(cluster: KafkaCluster, span: Span, end: ReplayEnd): Promise<bigint> {
  const wanted =
    'offset' in end
      ? end.offset + 1n
      : (await cluster.offsetsAt(span.topic, end.timeMs)).get(span.partition)!;
  return wanted >= 0n && wanted < span.end ? wanted : span.end;
}

function linesIn({ value }: Delivery): number {
  return Math.max(value ? countByte(value, 10) : 0, 1);
}

/**
 * Reads part of the topics again into `pipeline`, under the name `run`. It uses a group of its own, so the
 * live consumers keep their partitions and their offsets.
 */
export async function replay(
  cluster: KafkaCluster,
  pipeline: Pipeline,
  run: string,
  options: ReplayOptions,
): Promise<void> {
  const { signal, end } = options;
  const spans = await cluster.retryThroughOutage(() => plan(cluster, pipeline, options), signal);
  if (end)
    for (const span of spans)
      span.end = await cluster.retryThroughOutage(() => endOf(cluster, span, end), signal);
  const unread = spans.filter(({ next, end }) => next < end);
  if (unread.length === 0) return;
  await withReplayLog(pipeline, { run, spans: unread, datasetOf: (topic) => cluster.dataset(topic) }, () =>
    read(cluster, pipeline, run, unread, options),
  );
}

async function read(
  cluster: KafkaCluster,
  pipeline: Pipeline,
  run: string,
  spans: Span[],
  options: ReplayOptions,
): Promise<void> {
  const { rate, signal } = options;
  const open = (): Span[] => spans.filter(({ next, end }) => next < end);
  const finished = new AbortController();
  let dueMs = 0;

  async function receive({ deliveries, next }: Fetched): Promise<void> {
    const span = open().find(({ topic, partition }) => topic === next.topic && partition === next.partition);
    if (!span) return;
    if (BigInt(deliveries[0]?.position?.offset ?? 0) > span.next) {
      const { first } = (await cluster.offsets(undefined, [span.topic])).find(
        ({ partition }) => partition === span.partition,
      )!;
      if (first > span.next) await listGap(pipeline, cluster, span.topic, span.partition, span.next, first);
    }
    const wanted = deliveries
      .filter(({ position }) => BigInt(position!.offset) >= span.next && BigInt(position!.offset) < span.end)
      .map((delivery) => ({ ...delivery, run, produced: undefined }));
    // Paced, it is a message at a time. A session lost to a long wait only makes the rest come again.
    for (const group of rate ? wanted.map((delivery) => [delivery]) : [wanted]) {
      if (rate) {
        dueMs = Math.max(dueMs, performance.now() - 1000) + (linesIn(group[0]!) * 1000) / rate;
        if (dueMs > performance.now()) await pause(dueMs - performance.now(), signal);
      }
      if (signal.aborted) return;
      pipeline.push(group);
      if (group[0]) span.next = BigInt(group.at(-1)!.position!.offset) + 1n;
    }
    if (BigInt(next.offset) > span.next) span.next = BigInt(next.offset);
    if (open().length === 0) finished.abort();
  }

  const groupId = `${cluster.settings.topicPrefix}weir-replay-${randomUUID()}`;
  const subscription = new Subscription(cluster, {
    groupId,
    topics: options.topics,
    sessionTimeoutMs: 300_000,
    room: () => pipeline.room(),
    receive,
    seek: () => open().map(({ topic, partition, next }) => ({ topic, partition, offset: String(next) })),
  });
  dueMs = performance.now();
  const running = subscription.run();
  try {
    await Promise.race([running, pipeline.failed, untilAborted(AbortSignal.any([finished.signal, signal]))]);
  } finally {
    subscription.stop();
    await running.catch(() => undefined);
    // Kafka forgets an empty group by itself in time.
    await cluster.deleteGroup(groupId).catch(() => undefined);
  }
  await pipeline.drain();
  await pipeline.retryThroughOutage(() => pipeline.placer.placeWaiting());
}
