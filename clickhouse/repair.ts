import { DATASETS, definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { log } from '../support/log.js';
import { plural } from '../support/text.js';
import { exclusively } from './exclusive.js';
import { newIntent, setState, unfinishedIntents, type Intent } from './intents.js';
import type { Server } from './server.js';
import type { Store } from './store.js';

/** An insert that has not reported its end after this long is taken for dead. */
export const ABANDONED_SECONDS = 15;

/** Months are compared in groups of about this many rows, which bounds memory and the wait of other writers. */
const ROWS_AT_ONCE = 4_000_000;

export interface Difference {
  shard: number;
  table: string;
  month: string;
  /** How many addresses or miners differ in that month. */
  keys: number;
}

/** One aggregate table on one shard. */
class Aggregate {
  constructor(
    private readonly store: Store,
    readonly server: Server,
    readonly dataset: Dataset,
    readonly table: string,
  ) {}

  async compare(months?: string[]): Promise<Difference[]> {
    const found: Difference[] = [];
    const shard = this.store.shards.indexOf(this.server) + 1;
    for (const group of await this.#monthGroups(months)) {
      const rows = await exclusively(this.server, this.dataset, (queryId) =>
        this.server.rows<{ month: string; keys: string }>(this.#sql('count_difference'), {
          queryId,
          params: { months: group },
        }),
      );
      found.push(...rows.map(({ month, keys }) => ({ shard, table: this.table, month, keys: Number(keys) })));
    }
    return found;
  }

  /** Adds (raw minus aggregate). Under the lock neither side moves, and a repeat adds nothing. */
  async mend(months: string[]): Promise<void> {
    for (const group of await this.#monthGroups(months)) await this.#run('add_difference', group);
  }

  clear(months: string[]): Promise<void> {
    return this.#run('delete_difference', months);
  }

  #run(query: string, months: string[]): Promise<void> {
    // A repair is never a repeat of an earlier block, however alike they are.
    const options = { params: { months }, settings: { insert_deduplicate: 0 } } as const;
    return exclusively(this.server, this.dataset, (queryId) =>
      this.server.run(this.#sql(query), { ...options, queryId }),
    );
  }

  #sql(query: string): string {
    const { store, table, dataset } = this;
    const difference = store.sql(`clickhouse/differences/${table}.sql`);
    return store.sql(`clickhouse/queries/${query}.sql`, {
      table,
      dataset,
      difference,
      time: definitionOf(dataset).time ?? '',
    });
  }

  async #monthGroups(only?: string[]): Promise<string[][]> {
    if (only?.length === 1) return [only];
    const groups: string[][] = [];
    let rowsInGroup = Infinity;
    for (const { month, rows } of await this.server.rows<{ month: string; rows: string }>(
      this.#sql('months_of'),
    )) {
      if (only && !only.includes(month)) continue;
      if (rowsInGroup + Number(rows) > ROWS_AT_ONCE) {
        groups.push([]);
        rowsInGroup = 0;
      }
      groups.at(-1)!.push(month);
      rowsInGroup += Number(rows);
    }
    return groups;
  }
}

function aggregatesOn(store: Store, server: Server): Aggregate[] {
  return DATASETS.flatMap((dataset) =>
    definitionOf(dataset).aggregates.map((table) => new Aggregate(store, server, dataset, table)),
  );
}

async function settle(store: Store, server: Server, intents: Intent[]): Promise<void> {
  await setState(server, intents, 'fenced');
  for (const aggregate of aggregatesOn(store, server)) {
    const months = new Set(
      intents.filter(({ dataset }) => dataset === aggregate.dataset).flatMap((intent) => intent.months),
    );
    if (months.size > 0) await aggregate.mend([...months]);
  }
  await setState(server, intents, 'done');
}

/**
 * Repairs the months of inserts that never reported their end, whoever began them. Taking a live insert for a
 * dead one is safe, and costs its writer a retry; `minAgeSeconds` only makes that rare. `also` are intents
 * known to be dead. Returns the unfinished intents that were left alone.
 */
export async function repairInterrupted(
  store: Store,
  minAgeSeconds: number,
  also?: Set<string>,
): Promise<Intent[]> {
  const left: Intent[] = [];
  for (const server of store.shards) {
    const unfinished = await unfinishedIntents(server);
    const dead = unfinished.filter(({ id, age_seconds }) => age_seconds >= minAgeSeconds || also?.has(id));
    left.push(...unfinished.filter((intent) => !dead.includes(intent)));
    if (dead.length === 0) continue;
    await settle(store, server, dead);
    log.info(`Checked and repaired the totals after ${plural(dead.length, 'interrupted insert')}.`);
  }
  return left;
}

/** Compares every aggregate with the raw rows. It can run while consumers do. */
export async function verify(store: Store): Promise<Difference[]> {
  const found: Difference[] = [];
  for (const server of store.shards) {
    for (const aggregate of aggregatesOn(store, server)) found.push(...(await aggregate.compare()));
  }
  return found;
}

/** Mends what `verify` found, and returns what still differs. */
export async function repair(store: Store, differences: Difference[]): Promise<Difference[]> {
  const left: Difference[] = [];
  for (const [index, server] of store.shards.entries()) {
    for (const aggregate of aggregatesOn(store, server)) {
      const months = differences
        .filter(({ shard, table }) => shard === index + 1 && table === aggregate.table)
        .map(({ month }) => month);
      if (months.length === 0) continue;
      await aggregate.mend(months);
      const stubborn = (await aggregate.compare(months)).map(({ month }) => month);
      if (stubborn.length === 0) continue;
      const intent = newIntent(aggregate.dataset, stubborn);
      await setState(server, [intent], 'open');
      await aggregate.clear(stubborn);
      await settle(store, server, [intent]);
      left.push(...(await aggregate.compare(stubborn)));
    }
  }
  return left;
}
