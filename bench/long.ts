// One chain that is as long as the disk allows: its load, its checks, and its pages while rows arrive.
import type { Stack } from '../test/support/stack.js';
import { whileLive } from './live.js';
import { lookupTimes } from './lookups.js';
import { rounded, timed, usageOf } from './measure.js';
import { prepare } from './prepared.js';

export async function longRun(stack: Stack, transactions: number): Promise<object> {
  const space = stack.space({}, `live_${transactions}`);
  const prepared = await prepare(space, transactions);
  const [verifySeconds, verified] = await timed(() => space.weir('verify'));
  console.error(verified.stdout.trim(), verifySeconds);
  const wash = await usageOf(space.start(['wash']));
  console.error('Looked for rings', wash);
  return {
    ...prepared,
    verify: { seconds: rounded(verifySeconds), said: verified.stdout.trim() },
    wash: { seconds: rounded(wash.seconds), peakMb: wash.peakMb },
    lookups: await lookupTimes(space),
    ...(await whileLive(space)),
  };
}
