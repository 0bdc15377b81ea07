import { createServer } from 'node:http';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { lagOf } from '../kafka/offsets.js';
import { listen, type Listening } from '../support/http.js';
import type { GroupConsumer } from './group.js';
import type { Pipeline } from './pipeline.js';

function metricsOf(
  pipeline: Pipeline,
  group: GroupConsumer | undefined,
  isReady: () => Promise<boolean>,
): Registry {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const rows = new Counter({
    name: 'weir_rows_total',
    help: 'Records by what became of them: stored, updated, duplicate, superseded, removed, rejected or skipped.',
    labelNames: ['dataset', 'outcome'],
    registers,
  });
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
  new Gauge({
    name: 'weir_ready',
    help: '1 while ClickHouse answers and the consumer is in its group.',
    registers,
    async collect() {
      this.set(Number(await isReady()));
    },
  });
  pipeline.on('stored', ({ stats }) => {
    for (const { dataset, counts, oldest } of stats) {
      for (const name of ['stored', 'updated', 'superseded', 'removed', 'rejected'] as const)
        rows.inc({ dataset, outcome: name }, counts[name]);
      rows.inc({ dataset, outcome: 'duplicate' }, counts.duplicates);
      rows.inc(
        { dataset, outcome: 'skipped' },
        Object.values(counts.skipped).reduce((sum, count) => sum + count, 0),
      );
      delay.observe((Date.now() - oldest) / 1000);
    }
  });
  return registry;
}

/** Serves /healthz, /readyz and Prometheus's /metrics. */
export function serveMonitor(
  pipeline: Pipeline,
  group: GroupConsumer | undefined,
  host: string,
  port: number,
): Promise<Listening> {
  const isReady = async (): Promise<boolean> =>
    (group?.joined ?? true) &&
    (await Promise.all(pipeline.store.shards.map((server) => server.answers()))).every(Boolean);
  const registry = metricsOf(pipeline, group, isReady);
  const answer = async (path: string | undefined): Promise<[status: number, body: string]> => {
    if (path === '/healthz') return [200, 'ok\n'];
    if (path === '/readyz')
      return (await isReady()) ? [200, 'ready\n'] : [503, 'waiting for ClickHouse or Kafka\n'];
    if (path === '/metrics') return [200, await registry.metrics()];
    return [404, 'Try /healthz, /readyz or /metrics.\n'];
  };
  const server = createServer((request, response) => {
    void answer(request.url?.split('?')[0]).then(([status, body]) =>
      response.writeHead(status, { 'Content-Type': registry.contentType }).end(body),
    );
  });
  return listen(server, host, port);
}
