import { randomUUID } from 'node:crypto';
import type { Dataset } from '../schemas/records.js';
import { readAsset } from '../support/assets.js';
import type { Server } from './server.js';

/** A record that some months of a dataset's aggregates may be about to disagree with its rows. */
export interface Intent {
  id: string;
  dataset: Dataset;
  months: string[];
}

type State = 'open' | 'fenced' | 'done';

export function newIntent(dataset: Dataset, months: string[] = []): Intent {
  return { id: randomUUID(), dataset, months };
}

export async function setState(server: Server, intents: Intent[], state: State): Promise<void> {
  await server.insert(
    'log_intents',
    intents.map(({ id, dataset, months }) => ({ id, dataset, months, state })),
  );
}

/** The intents that are not done. Some may belong to inserts that are running now. */
export function unfinishedIntents(
  server: Server,
): Promise<(Intent & { state: State; age_seconds: number })[]> {
  return server.rows(readAsset('clickhouse/write/open_intents.sql'));
}

/** Forgets the intents that have been done for a while, which keeps the table small. */
export async function pruneIntents(server: Server): Promise<void> {
  for (const step of ['collapse', 'delete'])
    await server.run(readAsset(`clickhouse/write/${step}_intents.sql`));
}
