import { unfinishedAggregates } from '../../clickhouse/own/registry.js';
import { foreignViews, verify as compare, type Difference } from '../../clickhouse/verify.js';
import { openForReading } from '../../runtime/queries.js';
import { log } from '../../support/log.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

export const verify: CommandSpec<{ repair?: boolean }> = {
  usage: 'verify',
  description: 'compare every aggregate and index with the raw rows; exit 1 on a difference',
  options: [option('--repair', 'mend the differences')],
  examples: ['weir verify', 'weir verify --repair'],
  async run(runtime, flags) {
    const { store } = await openForReading(runtime);
    const list = (differences: Difference[], verb: string): string[] =>
      differences.map(
        ({ shard, table, place, extent }) =>
          `${verb}: ${table}, ${place}${store.shards.length > 1 ? `, shard ${shard}` : ''}: ${extent}\n`,
      );

    for (const { view, source } of await foreignViews(store))
      log.warn(
        `The materialized view ${view} on ${source} is not weir's, and is not checked. It misses corrections and removals, ` +
          'so its totals may be wrong. Drop it, and save its query with `weir define --aggregate`.',
      );
    for (const { name } of await unfinishedAggregates(store))
      log.warn(
        `The aggregate ${name} is not yet filled, and is not checked. Its \`weir define\` is running, or must be run again.`,
      );
    const found = await compare(store, flags.repair);
    const differences = found.filter(({ isMended }) => !isMended);
    await print(list(found, 'differs'));
    if (flags.repair && found.length > 0)
      await print(differences.length > 0 ? list(differences, 'still differs') : 'Repaired.\n');
    await print(
      differences.length > 0
        ? 'Run `weir verify --repair` to mend them.\n'
        : 'Every aggregate agrees with the raw rows.\n',
    );
    return differences.length > 0 ? 1 : 0;
  },
};
