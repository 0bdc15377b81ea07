// A load of new rows, against the same load by the last release.
import { join } from 'node:path';
import { ROOT } from '../test/support/command.js';
import type { Stack } from '../test/support/stack.js';
import { buildRelease, RELEASES } from '../test/upgrade/releases.js';
import { cpuSeconds, ratioByRun, rounded, usageOf } from './measure.js';
import { chainOf, discard } from './workbench.js';

type Cost = Record<'seconds' | 'cpu', number>;
type Roots = Record<'released' | 'current', string>;

async function compare(
  stack: Stack,
  roots: Roots,
  source: string,
  transactions: number,
  runs: number,
): Promise<object> {
  const seen: Record<keyof Roots, Cost[]> = { released: [], current: [] };
  const servers = (): number => cpuSeconds(stack.pidOf('clickhouse/shard-1')) + cpuSeconds(stack.brokerPid());

  for (let run = 0; run < runs; run++) {
    // Each goes first in turn, so that neither always has the warmer servers.
    for (const name of run % 2 ? (['released', 'current'] as const) : (['current', 'released'] as const)) {
      const [space, before] = [stack.space(), servers()];
      const { seconds, cpu } = await usageOf(
        stack.start(['ingest', '--strict', source], space.env, roots[name]),
      );
      seen[name].push({ seconds: rounded(seconds), cpu: rounded(cpu + servers() - before) });
      console.error(name, seen[name].at(-1));
      const counted = await space.value('SELECT sum(transactions) FROM monthly_transactions');
      if (counted !== String(transactions)) throw new Error(`${name} counts ${String(counted)}`);
      await discard(space);
    }
  }
  const ratio = (measure: keyof Cost): object =>
    ratioByRun(
      seen.current.map((cost) => cost[measure]),
      seen.released.map((cost) => cost[measure]),
    );
  return { runs: seen, toReleased: { seconds: ratio('seconds'), cpu: ratio('cpu') } };
}

/** Only with its contracts and scams does a chain have rankings, which a load must then bring up to date. */
export async function againstRelease(stack: Stack, transactions: number, runs: number): Promise<object> {
  const folder = await chainOf(transactions);
  const { commit } = RELEASES.at(-1)!;
  const roots = { released: buildRelease(commit), current: ROOT };
  return {
    commit,
    chain: await compare(stack, roots, folder, transactions, runs),
    transactionsAlone: await compare(stack, roots, join(folder, 'transactions.csv'), transactions, runs),
  };
}
