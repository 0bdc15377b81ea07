import type { Store } from '../clickhouse/store.js';
import type { ShardRows, Conflict, Writer } from '../clickhouse/writer.js';
import type { Position } from '../kafka/message.js';
import { partitionKey } from '../kafka/offsets.js';
import type { Dataset } from '../schemas/datasets/index.js';
import { addAll, addTo } from '../support/counts.js';
import type { Decoded, JobMessage } from './decode-job.js';
import type { Prepared } from './jobs.js';
import { emptyOutcome, type Outcome } from './outcome.js';
import { createReject, type Reject } from './rejects.js';

/** What became of the rows in a batch that one producer run sent to one topic. */
export interface RunStats {
  run: string;
  dataset: Dataset;
  outcome: Outcome;
  /** The timestamp of its oldest message. */
  oldest: number;
}

/** What is stored together, after which its offsets are committed together. */
export class Batch {
  /** Of memory, roughly. */
  bytes = 0;
  /** By `performance.now`, when the first thing was added. */
  since: number | undefined;
  readonly positions = new Map<string, Position>();
  readonly rejects: Reject[] = [];
  readonly #stats = new Map<string, RunStats & { rows: Map<string, ShardRows> }>();
  readonly #messages: JobMessage[][] = [];

  get stats(): RunStats[] {
    return [...this.#stats.values()];
  }

  advance(position: Position): void {
    this.since ??= performance.now();
    this.positions.set(partitionKey(position), position);
  }

  add({ run, job, rejects, tombstones }: Prepared, decoded: Decoded): void {
    this.since ??= performance.now();
    const { dataset, messages } = job;
    const entry = this.#stats.get(`${dataset}:${run}`) ?? {
      run,
      dataset,
      outcome: emptyOutcome(),
      oldest: Date.now(),
      rows: new Map<string, ShardRows>(),
    };
    this.#stats.set(`${dataset}:${run}`, entry);
    entry.oldest = Math.min(entry.oldest, messages[0]?.timestamp ?? Infinity);
    this.#messages.push(messages);
    this.bytes += messages.length * 200;

    for (const part of decoded.parts) {
      const key = `${part.shard}:${part.hashed}`;
      const whole = entry.rows.get(key) ?? { ...part, rows: 0, blocks: [] };
      entry.rows.set(key, whole);
      whole.rows += part.rows;
      whole.blocks.push(...part.blocks);
      this.bytes += part.blocks[0]!.length;
    }
    for (const reject of [...rejects, ...decoded.rejects]) {
      this.rejects.push(reject);
      entry.outcome.rejected++;
      this.bytes += 4 * (reject.raw.length + reject.envelope.length + 200);
    }
    addAll(entry.outcome.skipped, decoded.skipped);
    addAll(entry.outcome.warnings, decoded.warnings);
    if (tombstones > 0) addTo(entry.outcome.skipped, 'empty messages', tombstones);
  }

  /** Stores the rows, and adds their conflicts to the rejects. Shards are written side by side. */
  async storeRows(writer: Writer, store: Store): Promise<void> {
    const writes = store.shards.map(async (_, shard) => {
      for (const { rows, outcome } of this.#stats.values()) {
        for (const part of [...rows.values()].filter((each) => each.shard === shard)) {
          const { stored, conflicts } = await writer.write(part);
          part.blocks = [];
          outcome.stored += stored;
          outcome.rejected += conflicts.length;
          outcome.duplicates += Math.max(part.rows - stored - conflicts.length, 0);
          this.#addConflicts(conflicts);
        }
      }
    });
    for (const result of await Promise.allSettled(writes))
      if (result.status === 'rejected') throw result.reason;
  }

  #addConflicts(conflicts: Conflict[]): void {
    if (conflicts.length === 0) return;
    const origins = new Map(this.#messages.flat().map((message) => [message.serial, message]));
    for (const { message, line, identity, difference } of conflicts) {
      const rule = 'a record must agree with the one stored under its identity';
      const reason = `Conflict: ${identity} has ${difference}. The stored record stays; if it is the wrong one, load the right data into a new database.`;
      this.rejects.push(
        createReject('conflict', origins.get(message)!, {
          rule,
          reason,
          line: Number(line),
          raw: `${identity}: ${difference}`,
        }),
      );
    }
  }
}
