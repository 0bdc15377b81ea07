import type { Reject } from '../clickhouse/rejects.js';
import type { ShardRows } from '../clickhouse/staging.js';
import type { Writer } from '../clickhouse/writer.js';
import type { Position } from '../kafka/message.js';
import { partitionKey } from '../kafka/offsets.js';
import type { Dataset } from '../schemas/datasets/index.js';
import type { Correction } from '../schemas/envelope.js';
import { addAll, addTo } from '../support/counts.js';
import type { Decoded, JobMessage } from './decode-job.js';
import type { Prepared } from './jobs.js';
import { addEffect, emptyOutcome, type Outcome } from './outcome.js';

/** What became of the rows in a batch that one producer run sent to one topic. */
export interface RunStats {
  run: string;
  dataset: Dataset;
  outcome: Outcome;
  /** The timestamp of its oldest message. */
  oldest: number;
}

interface RunWork extends RunStats {
  /** By what must be written apart, the rows of each shard. */
  rows: Map<string, Map<number, ShardRows>>;
  /** The removals that name blocks. */
  ranges: Correction[];
}

/** What is stored together, after which its offsets are committed together. */
export class Batch {
  /** Of memory, roughly. */
  bytes = 0;
  /** By `performance.now`, when the first thing was added. */
  since: number | undefined;
  /** Whether a user's removal is in it. */
  removes = false;
  readonly positions = new Map<string, Position>();
  readonly rejects: Reject[] = [];
  readonly #stats = new Map<string, RunWork>();
  readonly #messages: JobMessage[][] = [];

  get stats(): RunStats[] {
    return [...this.#stats.values()];
  }

  advance(position: Position): void {
    this.since ??= performance.now();
    this.positions.set(partitionKey(position), position);
  }

  add({ run, job, rejects, tombstones, removals }: Prepared, decoded: Decoded): void {
    this.since ??= performance.now();
    const { dataset, messages } = job;
    const entry: RunWork = this.#stats.get(`${dataset}:${run}`) ?? {
      run,
      dataset,
      outcome: emptyOutcome(),
      oldest: Date.now(),
      rows: new Map(),
      ranges: [],
    };
    this.#stats.set(`${dataset}:${run}`, entry);
    entry.oldest = Math.min(entry.oldest, messages[0]?.timestamp ?? Infinity);
    this.#messages.push(messages);
    this.bytes += messages.length * 200;

    entry.ranges.push(...removals.filter(({ blocks }) => blocks));
    this.removes ||= removals.some(({ reorg }) => !reorg);
    for (const part of decoded.parts) {
      const kind = `${part.action}:${part.hashed}`;
      const shards = entry.rows.get(kind) ?? new Map<number, ShardRows>();
      const whole = shards.get(part.shard) ?? { ...part, rows: 0, blocks: [] };
      entry.rows.set(kind, shards.set(part.shard, whole));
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

  /** Any order gives the same tables. Ranges go first only so that new blocks are not counted as conflicts. */
  async storeRows(writer: Writer): Promise<void> {
    let origins: Map<number, JobMessage> | undefined;
    const originOf = (serial: number): JobMessage | undefined =>
      (origins ??= new Map(this.#messages.flat().map((message) => [message.serial, message]))).get(serial);

    for (const { dataset, ranges, outcome } of this.#stats.values()) {
      for (const { blocks, supersedes } of ranges)
        outcome.removed += (await writer.removeBlocks(dataset, blocks!, supersedes)).removed;
    }
    for (const { dataset, rows, outcome } of this.#stats.values()) {
      for (const [kind, shards] of rows) {
        const parts = [...shards.values()];
        rows.delete(kind);
        addEffect(outcome, parts, await writer.write(dataset, parts, originOf));
      }
    }
  }
}
