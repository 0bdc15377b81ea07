// Two chains, one ten times the other, each with 100 rows a second arriving.
import { readFileSync } from 'node:fs';
import { pause, waitUntil } from '#weir/support/time.js';
import type { Command } from '../test/support/command.js';
import type { Space, Stack } from '../test/support/stack.js';
import { leaderDelays } from './leaders.js';
import { withLongLists } from './long-lists.js';
import { bytesWritten, cpuSeconds, median, megabytes, peerFile, rounded, timed } from './measure.js';
import { pageTimes, subjectsOf } from './pages.js';
import { panelTimes } from './panels.js';
import { prepare } from './prepared.js';
import { Trickle } from './trickle.js';

// Long enough to hold the merges of every level that a stream causes: one minute varies twofold.
const UPKEEP_MINUTES = 4;

type Upkeep = Record<'cpuSeconds' | 'writtenMb', number>;

/** What ClickHouse and the consumer use a minute while nobody asks anything. */
async function upkeep(stack: Stack, consumer: Command): Promise<Upkeep> {
  const pids = [stack.pidOf('clickhouse/shard-1'), consumer.child.pid];
  const used = (): number[] => [
    pids.reduce<number>((sum, pid) => sum + cpuSeconds(pid), 0),
    pids.reduce<number>((sum, pid) => sum + bytesWritten(pid, 'write_bytes'), 0) / 1e6,
  ];
  const before = used();
  await pause(UPKEEP_MINUTES * 60_000);
  const [cpu, written] = used().map((now, at) => rounded((now - before[at]!) / UPKEEP_MINUTES));
  return { cpuSeconds: cpu!, writtenMb: written! };
}

async function topContracts(space: Space): Promise<object> {
  const queries = [
    'SELECT * FROM top_contracts LIMIT 10',
    readFileSync(peerFile('released-top-contracts.sql'), 'utf8'),
  ];
  const seconds: number[][] = [[], []];
  for (let run = 0; run < 9; run++)
    for (const [at, query] of queries.entries())
      seconds[at]!.push((await timed(() => space.query(query)))[0]);
  const [ms, releasedMs] = seconds.map((each) => rounded(median(each) * 1000));
  return { ms, releasedMs, ratio: rounded(ms! / releasedMs!) };
}

/** Takes out the last six blocks, as `weir follow` does when a node drops them. Returns the seconds that it took. */
async function reorganise(space: Space, last: number): Promise<number> {
  const range = ['--from-block', String(last - 5), '--to-block', String(last)];
  const [seconds, { stdout }] = await timed(() => space.weir('remove', ...range));
  if (!/transactions: [1-9]/.test(stdout)) throw new Error(`Nothing was removed: ${stdout}`);
  return rounded(seconds);
}

export async function whileLive(space: Space): Promise<{ upkeep: Upkeep }> {
  const subjects = await subjectsOf(space);
  const consumer = space.start(['consume']);
  await consumer.printed(/Consuming/);
  const stored = (): Promise<unknown> => space.value('SELECT count() FROM raw_transactions');
  const before = await stored();
  const trickle = await Trickle.start(
    space,
    String(await space.value('SELECT token_address FROM top_tokens')),
  );
  if (!(await waitUntil(async () => (await stored()) !== before, 60_000))) throw new Error('No row arrives');
  await pause(10_000);

  const said = <T>(result: T): T => (console.error(space.name, JSON.stringify(result)), result);
  const result = {
    upkeep: said(await upkeep(space.stack, consumer)),
    topContracts: said(await topContracts(space)),
    panels: said(await panelTimes(space, (passes) => passes < 8)),
    pages: said(await pageTimes(space, subjects)),
    reorganiseSeconds: said(await reorganise(space, trickle.block - 1)),
    pagesAfterReorganisation: said(await pageTimes(space, subjects)),
    leaders: said(await leaderDelays(space, trickle)),
    longLists: said(
      await withLongLists(space, async () => ({
        panels: await panelTimes(space, (passes) => passes < 3),
        pages: await pageTimes(space, { rare: subjects.rare!, topScam: subjects.topScam! }),
      })),
    ),
    consumerPeakMb: megabytes(consumer.child.pid, 'VmHWM'),
  };
  await trickle.stop();
  await consumer.stop();
  return result;
}

export async function live(stack: Stack, transactions: number): Promise<object> {
  const chains = [];
  for (const size of [transactions, transactions * 10]) {
    const space = stack.space({}, `live_${size}`);
    chains.push({ size, space, prepared: await prepare(space, size) });
  }
  const sizes = [];
  for (const { size, space, prepared } of chains)
    sizes.push({ transactions: size, ...prepared, ...(await whileLive(space)) });
  const [small, large] = sizes.map(({ upkeep }) => upkeep) as [Upkeep, Upkeep];
  return {
    sizes,
    upkeepRatio: {
      cpu: rounded(large.cpuSeconds / small.cpuSeconds),
      written: rounded(large.writtenMb / small.writtenMb),
    },
  };
}
