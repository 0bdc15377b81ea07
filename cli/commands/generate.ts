import { writeOut } from '../../analysis/destination.js';
import { FILE_NAMES, GENERATED, SyntheticChain, type Generated } from '../../producers/synthetic/chain.js';
import type { ChainOptions } from '../../producers/synthetic/plan.js';
import { UsageError } from '../../support/errors.js';
import { integer, option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

export const generate: CommandSpec<ChainOptions & { out?: string; dataset?: Generated }> = {
  usage: 'generate',
  description: 'write a seeded synthetic chain of any size, in the real layouts',
  options: [
    option('--transactions <n>', 'how many', integer(0, 1e10), 100_000),
    option('--seed <n>', 'the same seed gives the same bytes', integer(0), 1),
    option('--out <where>', 'a folder or s3:// prefix (default: standard output)'),
    option('--dataset <name>', 'only this one (default: all, or transactions on standard output)', GENERATED),
    option('--receipts', 'add gas used and failures'),
    option('--tokens', 'add token transfers and their tokens'),
    option('--traces', 'add the calls of each transaction, and the rewards of each block'),
    option('--modern', 'go on to 2024, with base fees, withdrawals and blobs'),
    option('--sweeps', 'have the scams pass their takings on to exchanges'),
    option('--prices', 'add an invented price for each day'),
    option('--labels', 'add names for the busiest addresses'),
    option('--rings <n>', 'wash rings to plant (default: by the size)', integer(0, 30_000)),
  ],
  examples: [
    'weir generate --transactions 2m --out synthetic',
    'weir generate --transactions 10m | weir ingest - --data-dir .weir-synthetic',
  ],
  async run(_runtime, { out = '-', dataset, ...options }) {
    if (out === '-' && process.stdout.isTTY)
      throw new UsageError('This would fill the terminal.', 'Add --out FOLDER, or pipe it.');
    const chain = new SyntheticChain(options);
    if (out === '-') return print(chain.file(dataset ?? 'transactions'));
    for (const each of dataset ? [dataset] : chain.datasets)
      await print(`${await writeOut(out, FILE_NAMES[each], chain.file(each))}\n`);
  },
};
