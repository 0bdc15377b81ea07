import { createServer } from 'node:http';
import { listen } from '../support/http.js';
import { log } from '../support/log.js';
import { currentOutages } from '../support/outage.js';
import type { MonitorFlags } from './options.js';
import type { Route } from './route.js';
import type { Runtime } from './runtime.js';

const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** What the process is waiting for. Empty when it is ready. */
async function awaited({ consumer }: Route): Promise<string[]> {
  const services = new Set(currentOutages().map(({ service }) => service));
  const shards = consumer?.pipeline.store.shards ?? [];
  if (!(await Promise.all(shards.map((server) => server.answers()))).every(Boolean))
    services.add('ClickHouse');
  if (consumer?.group?.isReady === false) services.add('Kafka');
  return [...services];
}

/** Serves /healthz, /readyz and Prometheus's /metrics, if a port is given. */
export async function serveMonitor(runtime: Runtime, route: Route, flags: MonitorFlags): Promise<void> {
  if (flags.metricsPort === undefined) return;
  const { collectMetrics } = await import('./metrics.js');
  const scrape = collectMetrics(runtime, route, async () => (await awaited(route)).length === 0);
  const answer = async (path: string | undefined): Promise<[status: number, body: string]> => {
    if (path === '/healthz') return [200, 'ok\n'];
    if (path === '/metrics') return [200, await scrape()];
    if (path !== '/readyz') return [404, 'Try /healthz, /readyz or /metrics.\n'];
    const services = await awaited(route);
    return services.length === 0 ? [200, 'ready\n'] : [503, `waiting for ${services.join(', ')}\n`];
  };
  const server = createServer((request, response) => {
    void answer(request.url?.split('?')[0]).then(([status, body]) =>
      response.writeHead(status, { 'Content-Type': CONTENT_TYPE }).end(body),
    );
  });
  const monitor = await listen(server, flags.metricsHost, flags.metricsPort);
  runtime.defer(() => monitor.close());
  log.info(`Metrics are at ${monitor.url}/metrics.`, { url: monitor.url });
}
