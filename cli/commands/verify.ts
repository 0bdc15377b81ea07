import { verify as compare, type Difference } from '../../clickhouse/verify.js';
import { openForReading } from '../../runtime/queries.js';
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
