import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { dropDatabase } from '#weir/clickhouse/migrate.js';
import { Command } from '../test/support/command.js';
import { Stack, type Space } from '../test/support/stack.js';

export const WORK = join(import.meta.dirname, '.work');

export function openStack(): Promise<Stack> {
  mkdirSync(WORK, { recursive: true });
  return Stack.open({ kafka: true, parent: WORK });
}

/** The folder of a generated chain, which is kept between runs. */
export async function chainOf(transactions: number, seed = 1): Promise<string> {
  const folder = join(WORK, `chain-${transactions}-${seed}`);
  if (!existsSync(folder)) {
    await new Command([
      'generate',
      '--transactions',
      String(transactions),
      '--seed',
      String(seed),
      '--out',
      `${folder}.part`,
    ]).succeeded();
    renameSync(`${folder}.part`, folder);
  }
  return folder;
}

/** Frees the disk, and ends the merges that would slow the next run. */
export async function discard(space: Space): Promise<void> {
  const cluster = space.cluster();
  await cluster.deleteTopics();
  await cluster.close();
  await dropDatabase(space.store);
}
