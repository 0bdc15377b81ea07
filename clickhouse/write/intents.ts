import { randomUUID } from 'node:crypto';
import type { Dataset } from '../../schemas/datasets/index.js';
import { messageOf } from '../../support/errors.js';
import { pause } from '../../support/time.js';
import type { Server } from '../server.js';

/** A record that a dataset's aggregates may be about to disagree with its rows. */
export interface Intent {
  id: string;
  dataset: Dataset;
  /** The months of an insert. A lease lists what it touches in log_pending. */
  months: string[];
  /** Whether it is a lease. */
  exclusive: boolean;
}

type State = 'open' | 'fenced' | 'done';

/** An insert that has not reported its end after this long is taken for dead. */
export const ABANDONED_SECONDS = 15;
/** So is a lease that has not been renewed for this long. Other writers wait for it, so it is short. */
export const LEASE_SECONDS = 6;

// These are conditions for a statement that runs under the table's lock. A repair fences an intent before
// it starts, so a writer that wakes late cannot write behind a repair that has already cleared its record.
export const INTENT_IS_OPEN = `NOT throwIf(
    (SELECT count() = 0 OR max(stage) != 0 FROM log_intents WHERE id = {intent:String}), 'weir: the write was fenced')`;

/** For a mutation, which then changes nothing. It outlives its statement, so it must not fail. */
export const IF_INTENT_IS_OPEN =
  '0 IN (SELECT max(stage) FROM log_intents WHERE id = {intent:String} HAVING count() > 0)';

/** For a DELETE. On ClickHouse 25.8.2 its subqueries may see no rows in a MergeTree table, so no row is no fault. */
export const INTENT_IS_NOT_FENCED = `NOT throwIf(
    (SELECT count() FROM log_intents WHERE id = {intent:String} AND stage != 0)
    + (SELECT count() FROM log_fenced WHERE id = {intent:String}) > 0, 'weir: the write was fenced')`;

/** That no lease on `{lock}` is in one of these states. */
export function noLease(...states: State[]): string {
  return `NOT throwIf((
      SELECT count() > 0 FROM (
          SELECT 1 FROM log_intents WHERE dataset = {lock:String}
          GROUP BY id HAVING max(exclusive) AND max(state) IN ('${states.join("', '")}'))
  ), 'weir: the table is leased')`;
}

function isFenced(error: unknown): boolean {
  return /(?:^|Exception: )weir: the write was fenced/.test(messageOf(error));
}

/** Starts `work` again each time that it is taken for dead. */
export async function retryIfFenced<T>(work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!isFenced(error)) throw error;
    }
  }
}

/** For a statement's failure: true if a lease kept it out. Any other is thrown again. */
export function refusedByLease(error: unknown): true {
  if (/(?:^|Exception: )weir: the table is leased/.test(messageOf(error))) return true;
  throw error;
}

export function newIntent(dataset: Dataset, exclusive = false): Intent {
  return { id: randomUUID(), dataset, months: [], exclusive };
}

export async function setState(server: Server, intents: Intent[], state: State): Promise<void> {
  if (intents.length === 0) return;
  if (state === 'fenced')
    await server.insert(
      'log_fenced',
      intents.map(({ id }) => ({ id })),
    );
  await server.insert(
    'log_intents',
    intents.map(({ id, dataset, months, exclusive }) => ({ id, dataset, months, exclusive, state })),
  );
}

/** The intents that are not done. Those that are not `dead` may belong to writes that are running now. */
export function unfinishedIntents(server: Server): Promise<(Intent & { state: State; dead: boolean })[]> {
  // A write cannot outlive its server.
  return server.rows(
    `SELECT id, dataset, months, exclusive, state, toBool(
         (exclusive AND state = 'fenced') OR time <= now() - uptime()
         OR time <= now() - if(exclusive, ${LEASE_SECONDS}, ${ABANDONED_SECONDS})) AS dead
     FROM log_intents FINAL
     WHERE state != 'done'`,
  );
}

/**
 * Waits, for at most `limitMs`, while a lease on `lock` is alive. Returns those that are dead if no other is,
 * for the caller to take over.
 */
export async function awaitLeases(server: Server, lock: Dataset, limitMs = Infinity): Promise<Intent[]> {
  const deadline = performance.now() + limitMs;
  for (let delay = 40; ; delay = Math.min(delay * 2, 300)) {
    const leases = (await unfinishedIntents(server)).filter(
      ({ exclusive, dataset }) => exclusive && dataset === lock,
    );
    if (leases.every(({ dead }) => dead)) return leases;
    if (performance.now() > deadline) return [];
    await pause(delay * (0.5 + Math.random()));
  }
}

export function dropPending(server: Server, intent: string): Promise<void> {
  return server.run('ALTER TABLE log_pending DROP PARTITION {intent:String}', { params: { intent } });
}

/** Forgets the intents that have been done for a while, which keeps the tables small. */
export async function pruneIntents(server: Server): Promise<void> {
  const leftovers = await server.rows<{ intent: string }>(
    "SELECT DISTINCT intent FROM log_pending WHERE intent IN (SELECT id FROM log_intents WHERE state = 'done')",
  );
  for (const { intent } of leftovers) await dropPending(server, intent);
  // Collapsed first: a 'done' that went before its 'open' would look like an interrupted insert.
  await server.run('OPTIMIZE TABLE log_intents FINAL');
  await server.run(
    `ALTER TABLE log_intents DELETE WHERE state = 'done' AND time < now() - INTERVAL 5 MINUTE
     SETTINGS allow_nondeterministic_mutations = 1, mutations_sync = 1`,
  );
}
