import { parentOf, type Dataset } from '../../schemas/datasets/index.js';
import { inParallel } from '../../support/parallel.js';
import { exclusively } from '../exclusive.js';
import {
  awaitLeases,
  dropPending,
  INTENT_IS_OPEN,
  LEASE_SECONDS,
  newIntent,
  noLease,
  refusedByLease,
  setState,
  unfinishedIntents,
  type Intent,
} from './intents.js';
import type { QueryOptions, Server } from '../server.js';
import type { Store } from '../store.js';

/**
 * The sole right to write a dataset, on every shard, for work that takes several statements. It can be taken
 * from a holder that has gone silent. That is safe even if the holder lives, because each of its writes
 * checks under the table's lock that the lease is still its own.
 */
export class Lease {
  readonly intent: Intent;
  /** Whether it has written to log_pending. */
  hasPending = false;
  readonly #held: Server[] = [];
  readonly #heartbeat = setInterval(() => this.#renew(), (LEASE_SECONDS * 1000) / 4).unref();

  constructor(
    readonly store: Store,
    dataset: Dataset,
  ) {
    this.intent = newIntent(parentOf(dataset), true);
  }

  /** Takes the shards in order, so that two takers cannot wait for each other. */
  async acquire(): Promise<void> {
    const claim = `INSERT INTO log_intents (id, state, dataset, exclusive)
                   SELECT {intent:String}, 'open', {lock:String}, true WHERE ${noLease('open')}`;
    for (const server of this.store.shards) {
      this.#held.push(server);
      while (await this.write(server, claim).then(() => false, refusedByLease))
        await setState(server, await awaitLeases(server, this.intent.dataset), 'fenced');
    }
  }

  /** Takes over what earlier holders left half done, and says whether there were any. */
  async adopt(): Promise<boolean> {
    const found = await inParallel(this.store.shards, async (server) => {
      const orphans = (await unfinishedIntents(server)).filter(
        ({ id, dataset, exclusive, state }) =>
          exclusive && state === 'fenced' && dataset === this.intent.dataset && id !== this.intent.id,
      );
      if (orphans.length === 0) return false;
      this.hasPending = true;
      await this.write(
        server,
        `INSERT INTO log_pending SELECT DISTINCT {intent:String}, target, key, block, month, since FROM log_pending
         WHERE intent IN {orphans:Array(String)} AND ${INTENT_IS_OPEN}`,
        { params: { orphans: orphans.map(({ id }) => id) } },
      );
      await setState(server, orphans, 'done');
      return true;
    });
    return found.includes(true);
  }

  /** Runs a statement under a dataset's lock. It must have one of intents.ts's conditions on the intent. */
  write(
    server: Server,
    statement: string,
    options: QueryOptions = {},
    lock = this.intent.dataset,
  ): Promise<void> {
    const intent = this.intent.id;
    return exclusively(server, lock, (queryId) =>
      server.run(statement, {
        ...options,
        queryId,
        params: { ...options.params, intent, lock },
        // A difference is never a repeat of an earlier block, however alike they are.
        settings: { ...options.settings, insert_deduplicate: 0 },
      }),
    );
  }

  /** Fails if the lease was lost, in which case what was read under it cannot be trusted. */
  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    const finish = `INSERT INTO log_intents (id, state, dataset, exclusive)
                    SELECT {intent:String}, 'done', {lock:String}, true WHERE ${INTENT_IS_OPEN}`;
    await inParallel(this.#held, (server) => this.write(server, finish));
    if (this.hasPending) await inParallel(this.#held, (server) => dropPending(server, this.intent.id));
  }

  /** Spares the next holder the wait for it to run out, where the servers can still be reached. */
  async abandon(): Promise<void> {
    clearInterval(this.#heartbeat);
    await Promise.allSettled(this.#held.map((server) => setState(server, [this.intent], 'fenced')));
  }

  #renew(): void {
    const renewal = `INSERT INTO log_intents (id, state, dataset, exclusive)
                     SELECT id, 'open', dataset, true FROM log_intents WHERE id = {intent:String}
                     GROUP BY id, dataset HAVING max(stage) = 0`;
    // A failure shows in the holder's next write.
    for (const server of this.#held)
      server.run(renewal, { params: { intent: this.intent.id } }).catch(() => undefined);
  }
}
