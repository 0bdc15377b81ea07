import { randomInt } from 'node:crypto';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { messageOf } from '../support/errors.js';
import type { Outage } from '../support/outage.js';
import { exclusively } from './exclusive.js';
import { newIntent, setState } from './intents.js';
import { ABANDONED_SECONDS, repairInterrupted } from './repair.js';
import type { QueryOptions, Server } from './server.js';
import { stagedColumns } from './staging.js';
import type { Store } from './store.js';

/** Rows of one dataset for one shard, as Native blocks. */
export interface ShardRows {
  dataset: Dataset;
  shard: number;
  /** False for transactions that came with no hash. */
  hashed: boolean;
  rows: number;
  blocks: Uint8Array[];
}

/** A row whose identity is stored with other content. `message` and `line` are as they were staged. */
export interface Conflict {
  message: number;
  line: string;
  identity: string;
  difference: string;
}

export interface Written {
  /** The rows that were new. */
  stored: number;
  conflicts: Conflict[];
}

// One thread keeps the batch in order, so the first of two equal rows wins; one block makes one part.
const INSERT_SETTINGS = {
  max_threads: 1,
  min_insert_block_size_rows: '4000000',
  min_insert_block_size_bytes: '1000000000',
  insert_deduplicate: 0,
} as const;

/** Stores batches so that each identity counts once, whatever fails and whoever else is writing. */
export class Writer {
  /** Intents of this writer's own attempts that failed. */
  readonly #abandoned = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly outage: Outage,
    private readonly giveUp?: AbortSignal,
  ) {}

  /** Resolves once the rows are durable and every aggregate agrees with them. Safe to repeat. */
  write(batch: ShardRows): Promise<Written> {
    // Rising with time, so that the index on it skips older parts.
    const id = (BigInt(Date.now()) << 21n) + BigInt(randomInt(2 ** 21));
    const server = this.store.shards[batch.shard]!;
    return this.outage.outlast(async () => {
      for (;;) {
        await this.#repairAbandoned();
        try {
          return await server.inSession((sessionId) =>
            this.#attempt(server, sessionId, batch, id.toString()),
          );
        } catch (error) {
          if (!messageOf(error).includes('weir: the batch was fenced')) throw error;
        }
      }
    }, this.giveUp);
  }

  async #repairAbandoned(): Promise<void> {
    const ids = new Set(this.#abandoned);
    if (ids.size > 0) await repairInterrupted(this.store, Infinity, ids);
    for (const id of ids) this.#abandoned.delete(id);
  }

  async #attempt(server: Server, sessionId: string, batch: ShardRows, id: string): Promise<Written> {
    const { dataset, hashed } = batch;
    const intent = definitionOf(dataset).aggregates.length > 0 ? newIntent(dataset) : undefined;
    const params = {
      dataset,
      hashed,
      batch: id,
      intent: intent?.id ?? '',
      mixed: await this.#isMixed(server, batch),
    };
    // A session that a restart or a long pause has ended is then a passing failure, not a missing table.
    const session: QueryOptions = { sessionId, params, settings: { session_check: 1 } };
    const sql = (name: string): string => this.#sql(name, dataset);

    try {
      await server.run(sql('create_staged'), { sessionId });
      await server.upload(sql('stage'), batch.blocks, session);
      let announcedAt = -Infinity;
      await exclusively(server, dataset, async (queryId) => {
        // Announced again during a long wait for the lock, so that waiting is not taken for death.
        if (intent && performance.now() - announcedAt > (ABANDONED_SECONDS * 1000) / 3) {
          await server.run(sql('open_intent'), session);
          announcedAt = performance.now();
        }
        await server.run(sql(`${dataset}_insert`), {
          ...session,
          queryId,
          settings: { ...session.settings, ...INSERT_SETTINGS },
        });
      });
      const [[counted]] = await Promise.all([
        server.rows<{ stored: string }>(sql('count_stored'), { params }),
        intent && setState(server, [intent], 'done'),
      ]);
      const stored = Number(counted!.stored);
      const canConflict = stored < batch.rows && definitionOf(dataset).keeps === 'first';
      return {
        stored,
        conflicts: canConflict ? await server.rows<Conflict>(sql(`${dataset}_conflicts`), session) : [],
      };
    } catch (error) {
      if (intent) this.#abandoned.add(intent.id);
      throw error;
    }
  }

  async #isMixed(server: Server, { dataset, hashed }: ShardRows): Promise<boolean> {
    return (
      definitionOf(dataset).digest !== undefined &&
      (await server.rows(this.#sql('transactions_mixed', dataset), { params: { hashed } })).length > 0
    );
  }

  #sql(name: string, dataset: Dataset): string {
    return this.store.sql(`clickhouse/write/${name}.sql`, {
      dataset,
      time: definitionOf(dataset).time ?? '',
      fields: definitionOf(dataset)
        .fields.map((field) => field.name)
        .join(', '),
      columns: stagedColumns(dataset)
        .map((column) => `${column.name} ${column.type}`)
        .join(', '),
      nearby: this.store.sql('clickhouse/write/transactions_nearby.sql'),
      intent_is_open: this.store.sql('clickhouse/write/intent_is_open.sql'),
    });
  }
}
