import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { dropDatabase } from '#weir/clickhouse/migrate.js';
import { pause } from '#weir/support/time.js';
import { Command } from '../test/support/command.js';
import { Stack, type Space } from '../test/support/stack.js';
import { timed } from './measure.js';

export const WORK = join(import.meta.dirname, '.work');

/** `dataDir` outlasts the stack. */
export async function openStack(dataDir?: string): Promise<Stack> {
  mkdirSync(WORK, { recursive: true });
  const stack = new Stack(WORK, dataDir);
  await Promise.all([stack.holdClickHouse(), stack.holdKafka()]);
  return stack;
}

/** A folder that `weir generate` fills, once with each of these lists of flags. It is kept between runs. */
async function generated(name: string, ...flagLists: string[][]): Promise<string> {
  const folder = join(WORK, name);
  if (existsSync(folder)) return folder;
  for (const flags of flagLists)
    await new Command(['generate', ...flags, '--out', `${folder}.part`]).succeeded();
  renameSync(`${folder}.part`, folder);
  return folder;
}

export function chainOf(transactions: number, seed = 1): Promise<string> {
  return generated(`chain-${transactions}-${seed}`, [
    '--transactions',
    String(transactions),
    '--seed',
    String(seed),
  ]);
}

/** The tokens and token transfers of the first of those chains. */
export function tokensOf(transactions: number): Promise<string> {
  const flagsOf = (dataset: string): string[] => [
    '--transactions',
    String(transactions),
    '--dataset',
    dataset,
  ];
  return generated(`tokens-${transactions}`, flagsOf('tokens'), flagsOf('token_transfers'));
}

export function tracedChainOf(transactions: number): Promise<string> {
  return generated(`traced-${transactions}`, ['--transactions', String(transactions), '--traces']);
}

export function labelsOf(transactions: number): Promise<string> {
  return generated(`labels-${transactions}`, ['--transactions', String(transactions), '--dataset', 'labels']);
}

/** Frees the disk, and ends the merges that would slow the next run. */
export async function discard(space: Space): Promise<void> {
  const cluster = space.cluster();
  await cluster.deleteTopics();
  await cluster.close();
  await dropDatabase(space.store);
}

export async function bytesOnDisk(space: Space): Promise<number> {
  return Number(
    await space.value(
      'SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND database = currentDatabase()',
    ),
  );
}

/** Runs a consumer until every row is in the look-up indexes. */
export async function secondsToIndex(space: Space): Promise<number> {
  const consumer = space.start(['consume']);
  const [seconds] = await timed(async () => {
    while (Number(await space.value('SELECT max(waiting) FROM pipeline_indexes')) > 0) await pause(2000);
  });
  await consumer.stop();
  return seconds;
}

/** Resolves once no merge has run for some seconds, since the next one is not chosen at once. */
export async function mergesDone(space: Space): Promise<void> {
  for (let quiet = 0; quiet < 10; await pause(1000))
    quiet = (await space.value('SELECT count() FROM system.merges')) === '0' ? quiet + 1 : 0;
}
