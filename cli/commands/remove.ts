import type { RemoveFlags } from '../../runtime/options.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { UsageError } from '../../support/errors.js';
import { integer, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { DRY_RUN, READ_OPTIONS } from '../flags.js';
import { printResult, unfinished } from '../output.js';

const blockNumber = integer(0, 2 ** 32 - 1);

/** The range to remove, or nothing when sources name the records. */
function rangeOf(
  { fromBlock, toBlock, dataset }: RemoveFlags,
  names: string[],
): [number, number] | undefined {
  if (fromBlock === undefined && toBlock === undefined) {
    if (names.length > 0) return undefined;
    throw new UsageError('Nothing to remove was named.', 'Give sources, or --from-block and --to-block.');
  }
  if (names.length > 0) throw new UsageError('Give sources or a range of blocks, not both.');
  if (fromBlock === undefined || toBlock === undefined)
    throw new UsageError('A range needs both --from-block and --to-block.');
  if (fromBlock > toBlock) throw new UsageError(`--from-block ${fromBlock} is after --to-block ${toBlock}.`);
  if (dataset && !definitionOf(dataset).block)
    throw new UsageError(`The ${dataset} are in no block.`, 'Give the source that has them instead.');
  return [fromBlock, toBlock];
}

export const remove: CommandSpec<RemoveFlags> = {
  usage: 'remove [sources...]',
  description: 'take out every record that the sources name, or a range of blocks',
  options: [
    option('--from-block <n>', 'the first block to take out, of every dataset or of --dataset', blockNumber),
    option('--to-block <n>', 'the last, which is included', blockNumber),
    DRY_RUN,
    ...READ_OPTIONS,
  ],
  examples: ['weir remove wrong.csv --dry-run', 'weir remove --from-block 19000000 --to-block 19000100'],
  graceful: true,
  async run(runtime, flags, names) {
    const range = rangeOf(flags, names);
    const [{ Load }, { openRoute }, { resolveSources }, { warnOfShared }] = await Promise.all([
      import('../../runtime/load.js'),
      import('../../runtime/route.js'),
      import('../../runtime/sources.js'),
      import('../../runtime/shared-listings.js'),
    ]);
    const sources = await resolveSources(runtime, names, flags);
    // Given only brokers, it leaves the work to the deployment's consumers, as `weir produce` does.
    const { kafkaBrokers, clickhouseUrl } = runtime.settings;
    const consumes = !kafkaBrokers || clickhouseUrl !== undefined;
    if (consumes && !flags.dryRun) await warnOfShared(runtime, flags, sources);
    if (runtime.signal.aborted) throw unfinished();
    const route = await openRoute(runtime, { consumes, needsStore: false, dryRun: flags.dryRun });
    const load = new Load(runtime, route, flags, 'remove');
    const succeeded = await printResult(
      await (range ? load.removeBlocks(range, flags.dataset) : load.sendSources(sources, flags)),
    );
    await route.consumer?.finish();
    if (runtime.signal.aborted) throw unfinished();
    return succeeded ? 0 : 1;
  },
};
