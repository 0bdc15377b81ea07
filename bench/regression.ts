// A load of new rows, against the same load by the last release.
import { join } from 'node:path';
import { ROOT } from '../test/support/command.js';
import type { Stack } from '../test/support/stack.js';
import { buildRelease, RELEASES } from '../test/upgrade/releases.js';
import { cpuSeconds, ratioByRun, rounded, usageOf } from './measure.js';
import { chainOf, discard } from './workbench.js';

type Cost = Record<'seconds' | 'cpu', number>;

export async function againstRelease(stack: Stack, transactions: number, runs: number): Promise<object> {
  const source = join(await chainOf(transactions), 'transactions.csv');
  const { commit } = RELEASES.at(-1)!;
  const roots = { released: buildRelease(commit), current: ROOT };
  const seen: Record<keyof typeof roots, Cost[]> = { released: [], current: [] };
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
  return { commit, runs: seen, toReleased: { seconds: ratio('seconds'), cpu: ratio('cpu') } };
}
