import { dropDatabase } from '../../clickhouse/migrate.js';
import { register, runningInstances } from '../../runtime/instances.js';
import { serveMonitor } from '../../runtime/monitor.js';
import type { FollowFlags, MonitorFlags, SourceFlags } from '../../runtime/options.js';
import type { Runtime } from '../../runtime/runtime.js';
import { log } from '../../support/log.js';
import { untilAborted } from '../../support/time.js';
import { integer, option } from '../arguments.js';
import { DEFAULT_DATA_DIR } from '../settings.js';
import type { CommandSpec } from '../command.js';
import { FOLLOW_OPTIONS, MONITOR_OPTIONS, SOURCE_OPTIONS } from '../flags.js';
import { print, printResult } from '../output.js';
import { sendSources } from '../send-sources.js';

interface Flags extends SourceFlags, FollowFlags, MonitorFlags {
  port?: number;
}

/** The demo plays from its start each time, so that its charts can be seen to grow. */
async function resetDemo(runtime: Runtime): Promise<void> {
  if (runningInstances(runtime.settings).some(({ demo }) => demo)) return;
  // Opening it for writing proves that it is synthetic.
  const opening = runtime.database({ writing: true });
  const [{ store }, cluster] = await Promise.all([opening, runtime.cluster([opening])]);
  await dropDatabase(store);
  await cluster?.retryThroughOutage(() => cluster.deleteTopics(), runtime.signal);
}

export const up: CommandSpec<Flags> = {
  usage: 'up [sources...]',
  description: 'start the services, a consumer and the dashboards, load any sources, and stay up',
  options: [
    option('--port <port>', 'of the dashboards (default: 3000, or else a free one)', integer(0, 65_535)).env(
      'WEIR_PORT',
    ),
    ...SOURCE_OPTIONS,
    ...FOLLOW_OPTIONS,
    ...MONITOR_OPTIONS,
  ],
  examples: ['weir up --demo', 'weir up ./exports --rate 20000', 'weir up --rpc http://127.0.0.1:8545'],
  graceful: true,
  async run(runtime, flags, names) {
    const { settings, signal } = runtime;
    runtime.longRunning = true;
    const [{ Load }, { openRoute }, { resolveSources }, { serveViewer }] = await Promise.all([
      import('../../runtime/load.js'),
      import('../../runtime/route.js'),
      import('../../runtime/sources.js'),
      import('../../viewer/server.js'),
    ]);
    const sources = await resolveSources(runtime, names, flags);
    if (settings.demo) await resetDemo(runtime);
    const route = await openRoute(runtime, { consumes: true, needsStore: true, alwaysJoins: true });
    const consumer = route.consumer!;
    const { store } = consumer.pipeline;
    const ownDataDir = settings.dataDir === DEFAULT_DATA_DIR ? undefined : settings.dataDir;
    const viewer = await serveViewer(store, flags.port ?? (settings.anyPorts ? 0 : undefined), ownDataDir);
    const withdraw = register(settings, {
      dashboards: viewer.url,
      demo: Boolean(settings.demo),
      kafka: route.cluster !== undefined,
    });
    runtime.defer(() => (withdraw(), viewer.close()));
    await serveMonitor(runtime, route, flags);
    await consumer.keepWashCurrent();
    await print(
      `Dashboards  ${viewer.url}${settings.demo ? '  (synthetic demo data)' : ''}\n` +
        `ClickHouse  ${store.shards.map(({ endpoint }) => endpoint.url).join(', ')}\n` +
        `Kafka       ${route.cluster?.settings.brokers.join(', ') ?? 'none'}\n`,
    );

    const load = (): InstanceType<typeof Load> => new Load(runtime, route, flags);
    const follow = async (): Promise<void> => {
      if (flags.rpc && !settings.demo && !signal.aborted) await printResult(await load().follow(flags));
    };
    if (settings.demo) await printResult(await load().playDemo({ paced: true }));
    if (names.length > 0) {
      const sending = sendSources(runtime, route, names, sources, flags);
      // A watch does not end, so the node is followed beside it.
      const following = flags.watch ? follow().then(() => sending) : sending;
      if (!(await Promise.race([sending, following])) && flags.strict)
        return (runtime.stop(), await following, 1);
      await following;
    }
    if (!flags.watch) await follow();
    if (!signal.aborted) log.info(`The dashboards are at ${viewer.url}. Ctrl-C stops weir.`);
    await consumer.during(untilAborted(signal));
    await consumer.finish();
    return 0;
  },
};
