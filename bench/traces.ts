// ethereum-etl's traces against transactions, in bytes a second through Kafka. Then, with every
// movement of Ether loaded, one address's change of balance, and the trail of the top scam.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Space, Stack } from '../test/support/stack.js';
import { median, rounded, timed, usageOf } from './measure.js';
import { subjectsOf } from './pages.js';
import { streamDataset } from './streamed.js';
import { discard, mergesDone, secondsToIndex, tracedChainOf } from './workbench.js';

async function loadRates(stack: Stack, transactions: number, runs: number): Promise<object> {
  const folder = await tracedChainOf(transactions);
  const seen: Record<string, { mbASecond: number; seconds: number; peakMb: number }[]> = {};
  for (let run = 0; run < runs; run++) {
    for (const dataset of ['transactions', 'traces']) {
      const [space, file] = [stack.space(), join(folder, `${dataset}.csv`)];
      // The traces take their times from these.
      await space.weir('ingest', join(folder, 'blocks.csv'));
      const { seconds, peakMb } = await usageOf(space.start(['ingest', '--strict', file]));
      const count = dataset === 'traces' ? 'sum(traced) FROM base_trace_hours' : 'count() FROM transactions';
      const stored = Number(await space.value(`SELECT ${count}`));
      if (stored !== transactions) throw new Error(`The ${dataset} of ${stored} transactions were stored`);
      const mbASecond = rounded(statSync(file).size / 1e6 / seconds);
      (seen[dataset] ??= []).push({ mbASecond, seconds: rounded(seconds), peakMb });
      console.error(dataset, seen[dataset].at(-1));
      await discard(space);
    }
  }
  const ratios = seen.traces!.map(({ mbASecond }, run) =>
    rounded(mbASecond / seen.transactions![run]!.mbASecond),
  );
  return { runs: seen, ratios, tracesToTransactions: median(ratios) };
}

/** By kind of address, the median milliseconds of its row. */
async function balanceTimes(
  space: Space,
  addresses: Record<string, string[]>,
): Promise<Record<string, number>> {
  const times: Record<string, number> = {};
  for (const [kind, values] of Object.entries(addresses)) {
    const ms: number[] = [];
    for (const address of values) {
      const [seconds, rows] = await timed(() =>
        space.query(`SELECT * FROM balance_changes WHERE address = '${address}'`),
      );
      if (rows.length !== 1) throw new Error(`${address} has ${rows.length} rows`);
      ms.push(seconds * 1000);
    }
    times[kind] = rounded(median(ms));
  }
  return times;
}

async function trail(space: Space): Promise<object> {
  const id = String(await space.value('SELECT id FROM top_scams'));
  const runs: { seconds: number; peakMb: number }[] = [];
  for (let run = 0; run < 3; run++) {
    const { seconds, peakMb } = await usageOf(space.start(['taint', '--scam', id]));
    runs.push({ seconds: rounded(seconds), peakMb });
  }
  const [size] = await space.query(
    'SELECT count() AS payments, uniqExact(to_address) AS addresses, max(hop) AS hops FROM taint_hops',
  );
  if (Number(size!.hops) !== 5) throw new Error(`The Ether went ${String(size!.hops)} hops`);
  return { runs, ...size };
}

export async function traces(stack: Stack, transactions: number, runs: number): Promise<object> {
  const loads = await loadRates(stack, transactions / 2, runs);
  const space = stack.space({}, `traced_${transactions}`);
  const peakMb: Record<string, number> = {};
  for (const dataset of [
    'contracts',
    'scams',
    'labels',
    'prices',
    'blocks',
    'withdrawals',
    'transactions',
    'traces',
  ])
    peakMb[dataset] = (
      await streamDataset(space, transactions, dataset, ['--receipts', '--modern', '--sweeps'])
    ).peakMb;
  await secondsToIndex(space);
  await mergesDone(space);
  const { rare, busiest } = await subjectsOf(space);
  const miner = Array<string>(5).fill(String(await space.value('SELECT miner FROM top_miners')));
  return {
    loads,
    peakMb,
    balanceMs: await balanceTimes(space, { rare: rare![1], busiest: busiest![1], miner }),
    trail: await trail(space),
  };
}
