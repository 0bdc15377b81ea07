import { definitionOf, parentOf } from '../../schemas/datasets/index.js';
import { endsWithin } from '../../support/time.js';
import { OwnAggregateError } from '../errors.js';
import { exclusively } from '../exclusive.js';
import { ABANDONED_SECONDS, awaitLeases, newIntent, refusedByLease, setState } from './intents.js';
import { repairInterrupted } from './repair.js';
import type { Server } from '../server.js';
import { ONE_PART, type ShardSession } from './session.js';
import { completedRows, unknownRows } from './unknown-rows.js';

const ANNOUNCE_MS = (ABANDONED_SECONDS * 1000) / 3;

/** This process's latest insert on each server. */
const running = new WeakMap<Server, Promise<void>>();

/**
 * Stores the staged rows of which nothing is known, in one statement, and returns how many rows `batch` now
 * names. With `joins`, they are filled in from their stored completions. Without, a row that has one is left out.
 * If that fails after it may have begun, its intent is added to `abandoned`.
 */
export async function insertNew(
  session: ShardSession,
  batch: string,
  joins: boolean,
  abandoned: Set<string>,
): Promise<number> {
  const { server, dataset } = session;
  const { aggregates, time = '' } = definitionOf(dataset);
  const intent = aggregates.length > 0 ? newIntent(dataset) : undefined;
  const lock = parentOf(dataset);
  const options = await session.options(ONE_PART);
  options.params = { ...options.params, batch, lock, intent: intent?.id ?? '' };

  const into = session.sql('INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, batch{{and_sequence}}');
  const statement = joins
    ? `${into}, borrowed, joined)\n${completedRows(session)}`
    : `${into})\n${unknownRows(session)}`;
  let announcedAt = -Infinity;
  const insert = async (queryId: string): Promise<void> => {
    // Announced again during a long wait, so that waiting is not taken for death.
    if (intent && performance.now() - announcedAt > ANNOUNCE_MS) {
      await server.run(
        `INSERT INTO log_intents (id, state, dataset, months)
         SELECT {intent:String}, 'open', '${dataset}', groupUniqArray(toStartOfMonth(${time})) FROM staged`,
        options,
      );
      announcedAt = performance.now();
    }
    // The lock alone would do, but it is polled, and the table would stand idle between two batches.
    await endsWithin(Promise.allSettled([running.get(server)]), ANNOUNCE_MS);
    const inserting = server.run(statement, { ...options, queryId });
    running.set(server, inserting);
    await inserting;
  };

  try {
    while (await exclusively(server, lock, insert).then(() => false, refusedByLease)) {
      const dead = await awaitLeases(server, lock, ANNOUNCE_MS);
      if (dead.length > 0) await repairInterrupted(session.store);
    }
    const [[counted]] = await Promise.all([
      server.rows<{ stored: string }>(
        `SELECT count() AS stored FROM raw_${dataset} WHERE batch = {batch:UInt64}`,
        { params: { batch } },
      ),
      intent && setState(server, [intent], 'done'),
    ]);
    return Number(counted!.stored);
  } catch (error) {
    if (intent) abandoned.add(intent.id);
    throw OwnAggregateError.of(error) ?? error;
  }
}
