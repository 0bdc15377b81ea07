import { serveMonitor } from '../../runtime/monitor.js';
import type { FollowFlags, MonitorFlags, SendFlags } from '../../runtime/options.js';
import { UsageError } from '../../support/errors.js';
import type { CommandSpec } from '../command.js';
import { FOLLOW_OPTIONS, PRODUCER_MONITOR_OPTIONS, SEND_OPTIONS } from '../flags.js';
import { printResult } from '../output.js';

export const follow: CommandSpec<FollowFlags & SendFlags & MonitorFlags> = {
  usage: 'follow',
  description:
    'produce blocks, transactions, receipts, contracts, token transfers, withdrawals and traces from an Ethereum node',
  options: [...FOLLOW_OPTIONS, ...SEND_OPTIONS, ...PRODUCER_MONITOR_OPTIONS],
  examples: [
    'weir follow --rpc http://127.0.0.1:8545',
    'weir follow --rpc "$URL" --from-block 19000000 --to-block 19000100',
  ],
  graceful: true,
  async run(runtime, flags) {
    if (!flags.rpc) throw new UsageError('No node was given.', 'Add --rpc URL, or set WEIR_RPC_URL.');
    runtime.longRunning = flags.toBlock === undefined;
    const [{ Load }, { openRoute }] = await Promise.all([
      import('../../runtime/load.js'),
      import('../../runtime/route.js'),
    ]);
    // On its own Kafka nobody else would store the blocks. A deployment has its consumers.
    const route = await openRoute(runtime, { consumes: !runtime.settings.kafkaBrokers, needsStore: true });
    await serveMonitor(runtime, route, flags);
    await printResult(await new Load(runtime, route, flags).follow(flags));
    await route.consumer?.finish();
  },
};
