// What /metrics gives. docs/deployment.md lists these, and prometheus/rules.yml alerts on them.
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { readFreshness } from '../clickhouse/state/freshness.js';
import type { Store } from '../clickhouse/store.js';
import { lagOf } from '../kafka/offsets.js';
import { DATASETS } from '../schemas/datasets/index.js';
import { currentOutages, knownServices } from '../support/outage.js';
import { endsWithin } from '../support/time.js';
import type { Consumer } from './consumer.js';
import type { Route } from './route.js';
import type { Runtime } from './runtime.js';

const OUTCOMES = ['stored', 'updated', 'duplicate', 'superseded', 'removed', 'rejected', 'skipped'] as const;
/** A scrape must answer while ClickHouse hangs. It then has the values of the one before. */
const QUERY_MS = 2000;

function addProcess(registry: Registry): void {
  collectDefaultMetrics({ register: registry });
  // promtool refuses a gauge whose name ends in _total. Each is the sum of the gauge of the same name without that.
  for (const what of ['resources', 'handles', 'requests'])
    registry.removeSingleMetric(`nodejs_active_${what}_total`);
}

function addProducer(registry: Registry, { activity }: Runtime): void {
  const registers = [registry];
  const sent = new Counter({
    name: 'weir_sent_rows_total',
    help: 'Rows that this process has produced.',
    labelNames: ['dataset'],
    registers,
  });
  const failures = new Counter({
    name: 'weir_source_failures_total',
    help: 'Sources that could not be read to their end.',
    registers,
  });
  for (const dataset of DATASETS) sent.inc({ dataset }, 0);
  activity.on('sent', (dataset, rows) => sent.inc({ dataset }, rows));
  activity.on('sourcesFailed', (count) => failures.inc(count));
}

function addConsumer(registry: Registry, { pipeline, group }: Consumer): void {
  const registers = [registry];
  const rows = new Counter({
    name: 'weir_rows_total',
    help: `Records by what became of them: ${OUTCOMES.join(', ')}.`,
    labelNames: ['dataset', 'outcome'],
    registers,
  });
  // Prometheus sees no increase in a series that starts above 0.
  for (const dataset of DATASETS) for (const outcome of OUTCOMES) rows.inc({ dataset, outcome }, 0);
  const delay = new Histogram({
    name: 'weir_delay_seconds',
    help: "From a batch's oldest message being produced to its rows being visible.",
    buckets: [0.25, 0.5, 1, 2, 5, 15, 60, 600],
    registers,
  });
  new Gauge({
    name: 'weir_lag_messages',
    help: 'Messages that the group has not yet stored.',
    labelNames: ['topic', 'partition'],
    registers,
    collect() {
      for (const each of group?.offsets ?? [])
        this.set({ topic: each.topic, partition: each.partition }, Number(lagOf(each)));
    },
  });
  pipeline.on('stored', ({ stats }) => {
    for (const { dataset, counts, oldest } of stats) {
      const skipped = Object.values(counts.skipped).reduce((sum, count) => sum + count, 0);
      const byOutcome = { ...counts, duplicate: counts.duplicates, skipped };
      for (const outcome of OUTCOMES) rows.inc({ dataset, outcome }, byOutcome[outcome]);
      delay.observe((Date.now() - oldest) / 1000);
    }
  });
}

function addFreshness(registry: Registry, store: Store): () => Promise<unknown> {
  const gauge = (name: string, help: string): Gauge => new Gauge({ name, help, registers: [registry] });
  const gauges = {
    storedAt: gauge('weir_last_stored_timestamp_seconds', 'When any consumer last stored or changed a row.'),
    block: gauge('weir_newest_block', 'The highest block number among the transactions and blocks.'),
    blockTime: gauge('weir_newest_block_timestamp_seconds', "That block's own time."),
  };
  let reading: Promise<void> | undefined;
  const read = async (): Promise<void> => {
    const freshness = await readFreshness(store);
    for (const name of ['storedAt', 'block', 'blockTime'] as const) gauges[name].set(freshness[name]);
  };
  return () =>
    endsWithin(
      (reading ??= read()
        .catch(() => undefined)
        .finally(() => (reading = undefined))),
      QUERY_MS,
    );
}

/** Returns the function that makes the text of one scrape. */
export function collectMetrics(
  runtime: Runtime,
  { consumer, store }: Route,
  isReady: () => Promise<boolean>,
): () => Promise<string> {
  const registry = new Registry();
  const registers = [registry];
  addProcess(registry);
  addProducer(registry, runtime);
  if (consumer) addConsumer(registry, consumer);
  const refresh = store && addFreshness(registry, store);
  const ready = new Gauge({ name: 'weir_ready', help: '1 while /readyz answers 200.', registers });
  const up = new Gauge({
    name: 'weir_service_up',
    help: '0 while this process waits for a service that does not answer.',
    labelNames: ['service'],
    registers,
  });
  return async () => {
    const [isServing] = await Promise.all([isReady(), refresh?.()]);
    ready.set(Number(isServing));
    const away = currentOutages().map(({ service }) => service);
    for (const service of knownServices()) up.set({ service }, Number(!away.includes(service)));
    return registry.metrics();
  };
}
