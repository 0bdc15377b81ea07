import { pause } from '#weir/support/time.js';
import type { Stack } from '../test/support/stack.js';
import { lookupTimes } from './lookups.js';
import { megabytes, rounded, timed, usageOf } from './measure.js';
import { streamDataset } from './streamed.js';
import { bytesOnDisk, mergesDone } from './workbench.js';

/** One long load, streamed from the generator through Kafka. The generator shares the cores. */
export async function longRun(stack: Stack, transactions: number): Promise<object> {
  const space = stack.space();
  for (const dataset of ['blocks', 'contracts', 'scams']) await streamDataset(space, transactions, dataset);

  const load = streamDataset(space, transactions, 'transactions');
  const deciles: { rowsASecond: number; nodeMb: number }[] = [];
  const watching = (async () => {
    for (let [at, rows] = [performance.now(), 0]; deciles.length < 10; await pause(500)) {
      const stored = Number(await space.value('SELECT count() FROM raw_transactions'));
      if (stored < (transactions * (deciles.length + 1)) / 10) continue;
      deciles.push({
        rowsASecond: rounded(((stored - rows) * 1000) / (performance.now() - at)),
        nodeMb: megabytes(load.pid, 'VmRSS'),
      });
      console.error(`${stored} rows: ${JSON.stringify(deciles.at(-1))}`);
      [at, rows] = [performance.now(), stored];
    }
  })();
  const [usage] = await Promise.all([load, watching]);

  console.error('Loaded', usage);
  const [verifySeconds, verified] = await timed(() => space.weir('verify'));
  console.error(verified.stdout.trim(), verifySeconds);
  const wash = await usageOf(space.start(['wash']));
  console.error('Looked for rings', wash);
  await mergesDone(space);
  return {
    transactions: Number(await space.value('SELECT sum(transactions) FROM monthly_transactions')),
    seconds: rounded(usage.seconds),
    peakMb: usage.peakMb,
    deciles,
    verify: { seconds: rounded(verifySeconds), said: verified.stdout.trim() },
    wash: { seconds: rounded(wash.seconds), peakMb: wash.peakMb },
    clickhouseGb: rounded((await bytesOnDisk(space)) / 1e9),
    lookups: await lookupTimes(space),
  };
}
