import type { Store } from '../clickhouse/store.js';
import type { Batch, Conflict, Writer } from '../clickhouse/writer.js';
import type { Position } from '../kafka/message.js';
import { partitionKey } from '../kafka/offsets.js';
import type { Dataset } from '../schemas/records.js';
import { addAll, addTo } from '../support/counts.js';
import type { Decoded, JobMessage } from './decode-job.js';
import type { Prepared } from './jobs.js';
import { emptyOutcome, type Outcome } from './outcome.js';
import { createReject, type Reject } from './rejects.js';

/** The part of a round that one producer run sent to one topic. It is counted and logged by itself. */
export interface Share {
  run: string;
  dataset: Dataset;
  outcome: Outcome;
  /** The timestamp of its oldest message. */
  oldest: number;
}

/** What is stored together, after which its offsets are committed together. */
export class Round {
  /** Of memory, roughly. */
  bytes = 0;
  /** By `performance.now`, when the first thing was added. */
  since: number | undefined;
  readonly positions = new Map<string, Position>();
  readonly rejects: Reject[] = [];
  readonly #shares = new Map<string, Share & { batches: Map<string, Batch> }>();
  readonly #messages: JobMessage[][] = [];

  get shares(): Share[] {
    return [...this.#shares.values()];
  }

  advance(position: Position): void {
    this.since ??= performance.now();
    this.positions.set(partitionKey(position), position);
  }

  add({ run, job, rejects, tombstones }: Prepared, decoded: Decoded): void {
    this.since ??= performance.now();
    const { dataset, messages } = job;
    const share = this.#shares.get(`${dataset}:${run}`) ?? {
      run,
      dataset,
      outcome: emptyOutcome(),
      oldest: Date.now(),
      batches: new Map<string, Batch>(),
    };
    this.#shares.set(`${dataset}:${run}`, share);
    share.oldest = Math.min(share.oldest, messages[0]?.timestamp ?? Infinity);
    this.#messages.push(messages);
    this.bytes += messages.length * 200;

    for (const batch of decoded.batches) {
      const key = `${batch.shard}:${batch.hashed}`;
      const whole = share.batches.get(key) ?? { ...batch, rows: 0, blocks: [] };
      share.batches.set(key, whole);
      whole.rows += batch.rows;
      whole.blocks.push(...batch.blocks);
      this.bytes += batch.blocks[0]!.length;
    }
    for (const reject of [...rejects, ...decoded.rejects]) {
      this.rejects.push(reject);
      share.outcome.rejected++;
      this.bytes += 4 * (reject.raw.length + reject.envelope.length + 200);
    }
    addAll(share.outcome.skipped, decoded.skipped);
    addAll(share.outcome.warnings, decoded.warnings);
    if (tombstones > 0) addTo(share.outcome.skipped, 'empty messages', tombstones);
  }

  /** Stores the rows, and adds their conflicts to the rejects. Shards are written side by side. */
  async storeRows(writer: Writer, store: Store): Promise<void> {
    const writes = store.shards.map(async (_, shard) => {
      for (const { batches, outcome } of this.#shares.values()) {
        for (const batch of [...batches.values()].filter((each) => each.shard === shard)) {
          const { stored, conflicts } = await writer.write(batch);
          batch.blocks = [];
          outcome.stored += stored;
          outcome.rejected += conflicts.length;
          outcome.duplicates += Math.max(batch.rows - stored - conflicts.length, 0);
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
