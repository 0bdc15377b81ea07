import { repairInterrupted } from '../clickhouse/repair.js';
import type { Store } from '../clickhouse/store.js';
import type { Cluster } from '../kafka/connection.js';
import { Consumer } from './consumer.js';
import type { Runtime } from './runtime.js';

/** Where a run's messages go: to Kafka, or without it to the consumer. The consumer is absent in `weir produce`. */
export interface Route {
  cluster: Cluster | undefined;
  consumer: Consumer | undefined;
  store: Store | undefined;
  /** The messages go straight to a consumer that stores nothing. */
  dryRun: boolean;
}

export async function openRoute(
  runtime: Runtime,
  wants: { consumes: boolean; needsStore: boolean; dryRun?: boolean },
): Promise<Route> {
  const { kafka, kafkaBrokers, clickhouseUrl } = runtime.settings;
  if (wants.dryRun) {
    const database = await runtime.database({ writing: true });
    await repairInterrupted(database.store);
    const consumer = new Consumer(runtime, database, undefined, true);
    return { cluster: undefined, consumer, store: database.store, dryRun: true };
  }
  // A producer that is given only brokers needs no ClickHouse, and goes without the record of loaded files.
  const brokersOnly = kafka && kafkaBrokers && !clickhouseUrl && !wants.consumes && !wants.needsStore;
  const opening = brokersOnly ? [] : [runtime.database({ writing: true })];
  const [cluster, database] = await Promise.all([runtime.topics(...opening), ...opening]);
  const consumer =
    database && (wants.consumes || !cluster) ? new Consumer(runtime, database, cluster) : undefined;
  return { cluster, consumer, store: database?.store, dryRun: false };
}
