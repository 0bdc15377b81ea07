import type { SourceFlags } from '../../runtime/options.js';
import type { Runtime } from '../../runtime/runtime.js';
import { UsageError } from '../../support/errors.js';
import type { CommandSpec } from '../command.js';
import { DRY_RUN, SOURCE_OPTIONS } from '../flags.js';
import { printResult, unfinished } from '../output.js';

async function send(
  runtime: Runtime,
  flags: SourceFlags,
  names: string[],
  consumes: boolean,
): Promise<number> {
  const { settings } = runtime;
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
  const route = await openRoute(runtime, { consumes, needsStore: false, dryRun: flags.dryRun });
  const load = new Load(runtime, route, flags, flags.replace ? 'replace' : undefined);
  const succeeded = settings.demo
    ? await printResult(await load.playDemo({ paced: !consumes }))
    : await printResult(await load.sendSources(sources, flags), flags);
  await route.consumer?.finish();
  if (runtime.signal.aborted) throw unfinished();
  return succeeded ? 0 : 1;
}

export const ingest: CommandSpec<SourceFlags> = {
  usage: 'ingest [sources...]',
  description: 'load files, folders, globs or s3:// prefixes, and exit once they are stored and summed',
  options: [...SOURCE_OPTIONS, DRY_RUN],
  examples: [
    'weir ingest ./exports',
    'weir ingest s3://bucket/ethereum/ --no-sign-request',
    'weir ingest corrected.csv --replace --dry-run',
    'weir generate | weir ingest -',
  ],
  graceful: true,
  run: (runtime, flags, names) => send(runtime, flags, names, true),
};

export const produce: CommandSpec<SourceFlags> = {
  usage: 'produce [sources...]',
  description: 'send sources to the Kafka topics, for `weir consume` to store',
  options: [...SOURCE_OPTIONS, DRY_RUN],
  examples: ['KAFKA_BROKERS=kafka:9092 weir produce transactions.csv.gz --rate 10000', 'weir produce --demo'],
  graceful: true,
  run: (runtime, flags, names) => send(runtime, flags, names, false),
};
