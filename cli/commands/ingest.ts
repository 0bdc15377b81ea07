import { serveMonitor } from '../../runtime/monitor.js';
import { actionOf, type MonitorFlags, type SourceFlags } from '../../runtime/options.js';
import type { Runtime } from '../../runtime/runtime.js';
import { UsageError } from '../../support/errors.js';
import type { CommandSpec } from '../command.js';
import { DRY_RUN, PRODUCER_MONITOR_OPTIONS, SOURCE_OPTIONS } from '../flags.js';
import { printResult, unfinished } from '../output.js';
import { sendSources } from '../send-sources.js';

type Flags = SourceFlags & MonitorFlags;

async function send(runtime: Runtime, flags: Flags, names: string[], consumes: boolean): Promise<number> {
  const { settings } = runtime;
  runtime.longRunning = Boolean(flags.watch);
  if (names.length === 0 && !settings.demo)
    throw new UsageError(
      'No source was given.',
      'Give a file, a folder, a glob, an s3:// address, - for standard input, or --demo.',
    );
  const [{ Load }, { openRoute }, { resolveSources }] = await Promise.all([
    import('../../runtime/load.js'),
    import('../../runtime/route.js'),
    import('../../runtime/sources.js'),
  ]);
  const sources = await resolveSources(runtime, names, flags);
  const route = await openRoute(runtime, {
    consumes,
    needsStore: false,
    dryRun: flags.dryRun,
    alwaysJoins: flags.watch,
  });
  await serveMonitor(runtime, route, flags);
  const succeeded = settings.demo
    ? await printResult(await new Load(runtime, route, flags, actionOf(flags)).playDemo({ paced: !consumes }))
    : await sendSources(runtime, route, names, sources, flags);
  await route.consumer?.finish();
  if (runtime.signal.aborted && !flags.watch) throw unfinished();
  return succeeded ? 0 : 1;
}

export const ingest: CommandSpec<Flags> = {
  usage: 'ingest [sources...]',
  description: 'load files, folders, globs or s3:// prefixes, and exit once they are stored and summed',
  options: [...SOURCE_OPTIONS, DRY_RUN, ...PRODUCER_MONITOR_OPTIONS],
  examples: [
    'weir ingest ./exports',
    'weir ingest s3://bucket/ethereum/ --no-sign-request',
    'weir ingest corrected.csv --replace --dry-run',
    "weir ingest 's3://bucket/daily/**/*.parquet' --watch --sync",
    'weir generate | weir ingest -',
  ],
  graceful: true,
  run: (runtime, flags, names) => send(runtime, flags, names, true),
};

export const produce: CommandSpec<Flags> = {
  usage: 'produce [sources...]',
  description: 'send sources to the Kafka topics, for `weir consume` to store',
  options: [...SOURCE_OPTIONS, DRY_RUN, ...PRODUCER_MONITOR_OPTIONS],
  examples: ['KAFKA_BROKERS=kafka:9092 weir produce transactions.csv.gz --rate 10000', 'weir produce --demo'],
  graceful: true,
  run: (runtime, flags, names) => send(runtime, flags, names, false),
};
