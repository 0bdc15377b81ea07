import { refreshSummary } from '../../clickhouse/summaries/rebuild.js';
import { repair, verify as compare, type Difference } from '../../clickhouse/write/repair.js';
import { openForReading } from '../../runtime/queries.js';
import { plural } from '../../support/text.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

export const verify: CommandSpec<{ repair?: boolean }> = {
  usage: 'verify',
  description: 'compare every aggregate with the raw rows; exit 1 on a difference',
  options: [option('--repair', 'mend the differences')],
  examples: ['weir verify', 'weir verify --repair'],
  async run(runtime, flags) {
    const { store } = await openForReading(runtime);
    const list = (differences: Difference[], verb: string): string[] =>
      differences.map(
        ({ shard, table, month, keys }) =>
          `${verb}: ${table}, ${month.slice(0, 7)}${store.shards.length > 1 ? `, shard ${shard}` : ''}: ${plural(keys, 'row')}\n`,
      );

    let differences = await compare(store);
    await print(list(differences, 'differs'));
    if (flags.repair && differences.length > 0) {
      differences = await repair(store, differences);
      await refreshSummary(store);
      await print(differences.length > 0 ? list(differences, 'still differs') : 'Repaired.\n');
    }
    await print(
      differences.length > 0
        ? 'Run `weir verify --repair` to mend them.\n'
        : 'Every aggregate agrees with the raw rows.\n',
    );
    return differences.length > 0 ? 1 : 0;
  },
};
