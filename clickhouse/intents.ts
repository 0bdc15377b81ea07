import { randomUUID } from 'node:crypto';
import type { Dataset } from '../schemas/datasets/index.js';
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
  // An insert cannot outlive its server, so an intent from before the last start counts as infinitely old.
  return server.rows(`SELECT
           id, dataset, months, state,
           if(time < now() - uptime() OR uptime() < 2, 1e9, dateDiff('second', time, now())) AS age_seconds
       FROM log_intents FINAL
       WHERE state != 'done'`);
}

/** Forgets the intents that have been done for a while, which keeps the table small. */
export async function pruneIntents(server: Server): Promise<void> {
  // Collapsed first: a 'done' that went before its 'open' would look like an interrupted insert.
  await server.run('OPTIMIZE TABLE log_intents FINAL');
  await server.run(
    `ALTER TABLE log_intents DELETE WHERE state = 'done' AND time < now() - INTERVAL 5 MINUTE
     SETTINGS allow_nondeterministic_mutations = 1, mutations_sync = 1`,
  );
}
