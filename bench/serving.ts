import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { waitUntil } from '#weir/support/time.js';
import type { Stack } from '../test/support/stack.js';
import { rounded, usageOf } from './measure.js';
import { panelTimes } from './panels.js';
import { visibility } from './visibility.js';
import { bytesOnDisk, chainOf, discard, labelsOf, mergesDone, tokensOf } from './workbench.js';

/** What a loaded database is like to use: its size, wash trading, the panels, and the delay of new rows. */
export async function serving(stack: Stack, transactions: number): Promise<object> {
  const folder = await chainOf(transactions);
  const more = join(await chainOf(Math.ceil(transactions / 5), 2), 'transactions.csv');
  const space = stack.space();
  await space.weir('ingest', folder);
  await mergesDone(space);
  const diskShare =
    (await bytesOnDisk(space)) /
    readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  const wash = await usageOf(space.start(['wash']));
  const rings = Number(await space.value('SELECT count() FROM wash_rings'));
  await space.weir('ingest', await tokensOf(transactions), await labelsOf(transactions));
  await mergesDone(space);
  const withTokens = await usageOf(space.start(['wash']));
  const idle = await panelTimes(space, (passes) => passes < 20);

  const consumer = space.start(['consume']);
  await consumer.printed(/Consuming/);
  await waitUntil(
    async () => Number(await space.value('SELECT count() FROM log_offsets WHERE time > now() - 2')) > 0,
    60_000,
  );
  const visible = await visibility(space, 30);
  await consumer.stop();

  const load = space.start(['ingest', more]);
  const loading = await panelTimes(space, () => load.code === undefined);
  await load.succeeded();
  await discard(space);
  return {
    diskShare: rounded(diskShare),
    wash: { seconds: rounded(wash.seconds), peakMb: wash.peakMb, rings },
    tokenWash: { seconds: rounded(withTokens.seconds), peakMb: withTokens.peakMb },
    idle,
    loading,
    visible,
  };
}
