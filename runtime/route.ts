import { explain, isTransient } from '../clickhouse/errors.js';
import { repairInterrupted } from '../clickhouse/write/repair.js';
import type { Store } from '../clickhouse/store.js';
import { DirectSink } from '../consumers/direct.js';
import type { KafkaCluster } from '../kafka/connection.js';
import type { MessageSink } from '../kafka/message.js';
import { lagOf, partitionKey, type PartitionOffsets } from '../kafka/offsets.js';
import { KafkaSink } from '../kafka/sink.js';
import { Outage } from '../support/outage.js';
import { Consumer } from './consumer.js';
import { BoundedSink } from './retention.js';
import type { Runtime } from './runtime.js';
import { dataDirOf } from './settings.js';

/** Where a run's messages go: to Kafka, or without it to the consumer. The consumer is absent in `weir produce`. */
export interface Route {
  cluster: KafkaCluster | undefined;
  consumer: Consumer | undefined;
  store: Store | undefined;
  /** The consumer group of `store`. */
  groupId?: string;
  /** The messages go straight to a consumer that stores nothing. */
  dryRun: boolean;
}

/** Unless it `alwaysJoins`, the consumer leaves the work to any other that is running. */
export async function openRoute(
  runtime: Runtime,
  wants: { consumes: boolean; needsStore: boolean; dryRun?: boolean; alwaysJoins?: boolean },
): Promise<Route> {
  const { kafka, kafkaBrokers, clickhouseUrl } = runtime.settings;
  if (wants.dryRun) {
    const database = await runtime.database({ writing: true });
    await repairInterrupted(database.store);
    const consumer = new Consumer(runtime, database, undefined, { dryRun: true });
    return { cluster: undefined, consumer, store: database.store, dryRun: true };
  }
  // A producer that is given only brokers needs no ClickHouse, and goes without the record of loaded files.
  const brokersOnly = kafka && kafkaBrokers && !clickhouseUrl && !wants.consumes && !wants.needsStore;
  const opening = brokersOnly ? [] : [runtime.database({ writing: true })];
  const [cluster, database] = await Promise.all([runtime.topics(...opening), ...opening]);
  const consumer =
    database && (wants.consumes || !cluster)
      ? new Consumer(runtime, database, cluster, { standby: !wants.alwaysJoins })
      : undefined;
  return {
    cluster,
    consumer,
    store: database?.store,
    groupId: database && runtime.groupOf(database),
    dryRun: false,
  };
}

/** Runs work on the route's database through any outage of it. */
export function retryOf({ giveUp }: Runtime, { store }: Route): <T>(work: () => Promise<T>) => Promise<T> {
  if (!store) return (work) => work();
  const outage = new Outage('ClickHouse', isTransient);
  return (work) =>
    outage
      .retryThroughOutage(work, giveUp)
      .catch((error: unknown) => Promise.reject(explain(error, store.head.endpoint.url)));
}

/** Where the messages of the producer run `run` go. */
export function openSink(
  runtime: Runtime,
  { cluster, consumer, store, groupId }: Route,
  run: string,
): MessageSink {
  if (!cluster) return new DirectSink(consumer!.pipeline, run);
  const { settings, signal, giveUp } = runtime;
  const sink = new KafkaSink(cluster, run, giveUp);
  runtime.defer(() => sink.close());
  if (!settings.retention) return sink;
  const place = { dataDir: dataDirOf(settings), store: store!, groupId: groupId! };
  return new BoundedSink(sink, cluster, { bytes: settings.retention, ...place, signal, giveUp });
}

/** Notes what has been sent so far, and returns a test of whether all of that has been consumed. */
export async function markSent(
  { cluster, consumer, groupId }: Route,
  signal: AbortSignal,
): Promise<() => Promise<boolean>> {
  if (!cluster) {
    await consumer!.pipeline.drain();
    return () => Promise.resolve(true);
  }
  const offsets = (): Promise<PartitionOffsets[]> =>
    cluster.retryThroughOutage(() => cluster.offsets(groupId), signal);
  await consumer?.catchUp();
  const ends = new Map((await offsets()).map((each) => [partitionKey(each), each.end]));
  return async () =>
    (await offsets()).every((each) => each.end - lagOf(each) >= (ends.get(partitionKey(each)) ?? 0n));
}
