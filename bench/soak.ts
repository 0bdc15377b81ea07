// `weir up` follows a synthetic node for a long time, with two pages open in a browser. Nothing may creep.
import { readdirSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { pause } from '#weir/support/time.js';
import { findProgram } from '../test/support/needs.js';
import { ForkingChain } from '../test/support/node.js';
import { addressOf, seeded } from '../test/support/samples.js';
import type { Space, Stack } from '../test/support/stack.js';
import { bytesWritten, median, megabytes, rounded } from './measure.js';
import { bytesOnDisk } from './workbench.js';

/** Six times Ethereum's rate of blocks, with 150 transactions in each on average. */
const BLOCK_MS = 2000;
const MOST_TRANSACTIONS = 300;
const SAMPLE_MS = 10_000;
/** The run is reported in this many stretches, each by the medians of its samples. */
const STRETCHES = 6;
const PAGES = ['overview', 'pipeline'];

type Sample = Record<string, number>;

async function sample(space: Space, pids: Record<string, number>): Promise<Sample> {
  const tables = await space.query(
    `SELECT table, sum(rows) AS rows FROM system.parts
     WHERE active AND database = currentDatabase() AND table LIKE 'log\\_%' GROUP BY table`,
  );
  return Object.fromEntries([
    ...Object.entries(pids).flatMap(([name, pid]) => [
      [`${name} MB`, megabytes(pid, 'VmRSS')],
      [`${name} open files`, readdirSync(`/proc/${pid}/fd`).length],
    ]),
    [
      'parts',
      Number(
        await space.value('SELECT count() FROM system.parts WHERE active AND database = currentDatabase()'),
      ),
    ],
    ...tables.map(({ table, rows }) => [`${String(table)} rows`, Number(rows)]),
  ]) as Sample;
}

function byStretch(samples: Sample[]): Record<string, number[]> {
  const length = Math.floor(samples.length / STRETCHES);
  const stretches = Array.from({ length: STRETCHES }, (_, at) =>
    samples.slice(at * length, (at + 1) * length),
  );
  const names = new Set(samples.flatMap((each) => Object.keys(each)));
  return Object.fromEntries(
    [...names].map((name) => [name, stretches.map((some) => median(some.map((each) => each[name] ?? 0)))]),
  );
}

export async function soak(stack: Stack, minutes: number): Promise<object> {
  const space = stack.space();
  const chain = new ForkingChain(
    1000,
    seeded(1),
    Array.from({ length: 5000 }, (_, id) => addressOf(id)),
  );
  chain.mine(1, MOST_TRANSACTIONS);
  const node = await chain.serve();
  const up = space.start(['up', '--rpc', node.url, '--from-block', '1000', '--retention', '1GB']);
  const url = await up.printed(/Dashboards +(\S+)/);
  const browser = await chromium.launch({
    executablePath: findProgram('chromium', 'chromium-browser', 'google-chrome'),
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  let requests = 0;
  for (const name of PAGES) {
    // A window for each, since a page that is hidden does not refresh.
    const page = await (await browser.newContext()).newPage();
    page.on('requestfinished', () => requests++);
    await page.goto(`${url}/?dashboard=weir-${name}`);
  }

  const pids = {
    weir: up.child.pid!,
    clickhouse: stack.pidOf('clickhouse/shard-1'),
    kafka: stack.brokerPid(),
  };
  const written = (): number[] => Object.values(pids).map((pid) => bytesWritten(pid, 'write_bytes'));
  const before = written();
  const mining = setInterval(() => chain.mine(1, MOST_TRANSACTIONS), BLOCK_MS);
  const samples: Sample[] = [];
  for (const end = performance.now() + minutes * 60_000; performance.now() < end; await pause(SAMPLE_MS))
    samples.push(await sample(space, pids));
  clearInterval(mining);
  const after = written();
  await pause(SAMPLE_MS);
  await browser.close();
  await up.stop().then(() => up.succeeded());
  await node.close();

  const { transactions, blocks } = chain.records;
  const stored = Number(await space.value('SELECT sum(transactions) FROM monthly_transactions'));
  if (stored !== transactions.length)
    throw new Error(`${stored} transactions are stored, of ${transactions.length}`);
  return {
    minutes,
    blocks: blocks.length,
    transactions: stored,
    pageRequests: requests,
    storedMb: rounded((await bytesOnDisk(space)) / 1e6),
    writtenMb: Object.fromEntries(
      Object.keys(pids).map((name, at) => [name, rounded((after[at]! - before[at]!) / 1e6)]),
    ),
    stretches: byStretch(samples),
  };
}
