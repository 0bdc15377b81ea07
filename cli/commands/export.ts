import { exportGraph as writeGraph, type GraphOptions } from '../../analysis/graph/export.js';
import { parsePeriod } from '../../analysis/period.js';
import { openForReading } from '../../runtime/queries.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { PERIOD_OPTIONS, S3_OPTIONS } from '../flags.js';
import { print } from '../output.js';

export const exportGraph: CommandSpec<Omit<GraphOptions, 'period'> & { from?: string; to?: string }> = {
  usage: 'graph',
  description: 'write the flow graph: numbered addresses, and the net wei between each pair',
  options: [
    option('--out <where>', 'a folder or s3:// prefix').makeOptionMandatory(),
    option('--format <format>', 'of both files', ['parquet', 'csv'], 'parquet'),
    ...PERIOD_OPTIONS,
    ...S3_OPTIONS,
  ],
  examples: ['weir export graph --out graph --from 2017-03 --to 2017-03'],
  async run(runtime, flags) {
    const period = parsePeriod(flags.from, flags.to);
    const { store } = await openForReading(runtime);
    await print(`${(await writeGraph(store, { ...flags, period })).join('\n')}\n`);
  },
};
