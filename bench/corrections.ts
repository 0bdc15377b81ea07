// What it costs that stored rows can change: new rows against the last release, and receipts for stored rows.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { SyntheticChain } from '#weir/producers/synthetic/chain.js';
import { ROOT } from '../test/support/command.js';
import type { Space, Stack } from '../test/support/stack.js';
import { buildRelease, RELEASES } from '../test/upgrade/releases.js';
import { writeLines } from './files.js';
import { cpuSeconds, median, rounded, usageOf } from './measure.js';
import { chainOf, discard, WORK } from './workbench.js';

const HEADER =
  'transaction_hash,transaction_index,block_hash,block_number,cumulative_gas_used,gas_used,contract_address,root,status,effective_gas_price';

/** ethereum-etl's receipts file for the generated chain, which is kept between runs. */
async function receiptsOf(transactions: number): Promise<string> {
  const path = join(WORK, `receipts-${transactions}.csv`);
  if (existsSync(path)) return path;
  const chain = new SyntheticChain({ transactions, seed: 1, receipts: true });
  function* lines(): Generator<string> {
    let cumulative = 0;
    yield HEADER;
    for (const month of chain.plan.months) {
      for (const row of chain.rows('transactions', month)) {
        const [hash, , blockHash, block, index, , , , , price, , , , , , used, status] = row.split(',');
        cumulative = (index === '0' ? 0 : cumulative) + Number(used);
        yield `${hash},${index},${blockHash},${block},${cumulative},${used},,,${status},${price}`;
      }
    }
  }
  await writeLines(`${path}.part`, lines());
  renameSync(`${path}.part`, path);
  return path;
}

export async function corrections(stack: Stack, transactions: number, runs: number): Promise<object> {
  const source = join(await chainOf(transactions), 'transactions.csv');
  const receipts = await receiptsOf(transactions);
  const { commit } = RELEASES.at(-1)!;
  const roots = { released: buildRelease(commit), current: ROOT };
  const seen: Record<string, { seconds: number; cpu: number }[]> = {
    released: [],
    current: [],
    receipts: [],
  };

  async function load(name: string, space: Space, path: string, root: string): Promise<void> {
    const servers = (): number =>
      cpuSeconds(stack.pidOf('clickhouse/shard-1')) + cpuSeconds(stack.brokerPid());
    const before = servers();
    const { seconds, cpu } = await usageOf(stack.start(['ingest', '--strict', path], space.env, root));
    seen[name]!.push({ seconds: rounded(seconds), cpu: rounded(cpu + servers() - before) });
    console.error(name, seen[name]!.at(-1));
    const view = name === 'receipts' ? 'monthly_fees' : 'monthly_transactions';
    const counted = await space.value(`SELECT sum(transactions) FROM ${view}`);
    if (counted !== String(transactions)) throw new Error(`${name}: ${view} counts ${String(counted)}`);
  }

  for (let run = 0; run < runs; run++) {
    // Each goes first in turn, so that neither always has the warmer servers.
    for (const name of run % 2 ? (['released', 'current'] as const) : (['current', 'released'] as const)) {
      const space = stack.space();
      await load(name, space, source, roots[name]);
      if (name === 'current') await load('receipts', space, receipts, ROOT);
      await discard(space);
    }
  }
  const ratio = (a: string, b: string, measure: 'seconds' | 'cpu'): number =>
    rounded(median(seen[a]!.map((each) => each[measure])) / median(seen[b]!.map((each) => each[measure])));
  return {
    commit,
    runs: seen,
    newRowsToReleased: {
      seconds: ratio('current', 'released', 'seconds'),
      cpu: ratio('current', 'released', 'cpu'),
    },
    receiptsToTransactions: ratio('receipts', 'current', 'seconds'),
  };
}
