// What many small files cost: to load, against the same rows in one file, and to look at when none has changed.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findSources } from '#weir/producers/sources/find.js';
import { Sightings } from '#weir/runtime/files/sightings.js';
import { generated } from '../test/support/samples.js';
import type { Stack } from '../test/support/stack.js';
import { median, rounded, timed } from './measure.js';
import { discard } from './workbench.js';

const ROWS_A_FILE = 10;
const LOADED_FILES = 20_000;
const LISTED_FILES = 100_000;

async function loadSeconds(stack: Stack, source: string): Promise<number> {
  const space = stack.space();
  await space.weir('ingest', stack.write('empty.csv', ''));
  const [seconds] = await timed(() => space.weir('ingest', source));
  const stored = await space.value('SELECT count() FROM transactions');
  if (Number(stored) !== LOADED_FILES * ROWS_A_FILE) throw new Error(`${String(stored)} rows are stored`);
  await discard(space);
  return seconds;
}

export async function watching(stack: Stack): Promise<object> {
  const { transactions } = generated({ transactions: LOADED_FILES * ROWS_A_FILE, seed: 1 });
  const [header, ...rows] = transactions.trimEnd().split('\n');
  const folder = join(stack.folder, 'small');
  mkdirSync(folder);
  const write = (at: number): void =>
    writeFileSync(
      join(folder, `${at}.csv`),
      [header, ...rows.slice(at * ROWS_A_FILE, (at + 1) * ROWS_A_FILE), ''].join('\n'),
    );
  for (let at = 0; at < LOADED_FILES; at++) write(at);
  const one = await loadSeconds(stack, stack.write('one.csv', transactions));
  const many = await loadSeconds(stack, folder);

  for (let at = LOADED_FILES; at < LISTED_FILES; at++) write(at);
  const sightings = new Sightings();
  for (const source of sightings.update(await findSources([folder])).all) sightings.settle(source);
  const [listings, looks]: [number[], number[]] = [[], []];
  for (let run = 0; run < 3; run++) {
    const [listing, sources] = await timed(() => findSources([folder]));
    const [rest, { due }] = await timed(() => Promise.resolve(sightings.update(sources)));
    if (due.size > 0) throw new Error(`${due.size} unchanged files are due`);
    listings.push(listing);
    looks.push(listing + rest);
  }
  return {
    load: {
      files: LOADED_FILES,
      oneFileSeconds: rounded(one),
      seconds: rounded(many),
      ratio: rounded(many / one),
    },
    look: {
      files: LISTED_FILES,
      listingSeconds: rounded(median(listings)),
      ratio: rounded(median(looks) / median(listings)),
    },
  };
}
