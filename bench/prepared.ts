// A chain that is streamed from the generator through Kafka, and then indexed. The generator shares the cores.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pause } from '#weir/support/time.js';
import type { Space } from '../test/support/stack.js';
import { megabytes, rounded, spread } from './measure.js';
import { streamDataset } from './streamed.js';
import { bytesOnDisk, mergesDone, secondsToIndex } from './workbench.js';

const DATASETS = ['contracts', 'scams', 'labels', 'tokens', 'blocks', 'transactions', 'token_transfers'];

/** Rows a second in each tenth of the transactions, from when the first is stored. */
async function ratesByTenth(space: Space, transactions: number): Promise<number[]> {
  const rates: number[] = [];
  for (let [at, rows] = [performance.now(), 0]; rates.length < 10; await pause(500)) {
    const stored = Number(await space.value('SELECT count() FROM raw_transactions'));
    if (stored === 0) at = performance.now();
    if (stored < (transactions * (rates.length + 1)) / 10) continue;
    rates.push(rounded(((stored - rows) * 1000) / (performance.now() - at)));
    [at, rows] = [performance.now(), stored];
  }
  return rates;
}

/** Loads and indexes a chain, unless an earlier run on this data directory has. Returns what that took. */
export async function prepare(space: Space, transactions: number): Promise<object> {
  const note = join(space.stack.dataDir, `${space.name}.json`);
  if (existsSync(note)) return JSON.parse(readFileSync(note, 'utf8')) as object;
  const loads = [];
  let rates: number[] = [];
  for (const dataset of DATASETS) {
    const load = streamDataset(space, transactions, dataset);
    if (dataset === 'transactions') [rates] = await Promise.all([ratesByTenth(space, transactions), load]);
    loads.push(await load);
  }
  const indexSeconds = await secondsToIndex(space);
  await mergesDone(space);
  const bytes = await bytesOnDisk(space);
  const result = {
    loadSeconds: Object.fromEntries(loads.map(({ seconds }, at) => [DATASETS[at]!, rounded(seconds)])),
    transactionsASecond: { byTenth: rates, ...spread(rates) },
    loadPeakMb: Math.max(...loads.map(({ peakMb }) => peakMb)),
    clickhousePeakMb: megabytes(space.stack.pidOf('clickhouse/shard-1'), 'VmHWM'),
    indexSeconds: rounded(indexSeconds),
    diskGb: rounded(bytes / 1e9),
    diskShare: rounded(bytes / loads.reduce((sum, { csvBytes }) => sum + csvBytes, 0)),
  };
  writeFileSync(note, JSON.stringify(result));
  console.error(space.name, result);
  return result;
}
