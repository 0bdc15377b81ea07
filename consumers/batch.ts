import { releaseBlock } from '../clickhouse/native/buffer-pool.js';
import type { Reject } from '../clickhouse/state/rejects.js';
import type { ShardRows } from '../clickhouse/native/columns.js';
import type { Order, Writer } from '../clickhouse/write/writer.js';
import type { Position } from '../kafka/message.js';
import { partitionKey } from '../kafka/offsets.js';
import { definitionOf, hostOf, type Dataset } from '../schemas/datasets/index.js';
import type { Correction } from '../schemas/envelope.js';
import { addAll, addTo } from '../support/counts.js';
import type { Decoded } from './decode-job.js';
import type { Prepared } from './jobs.js';
import { MessageOrigins } from './message-origins.js';
import { addEffect, emptyOutcome, type Outcome } from './load-counts.js';

/** What became of the rows in a batch that one producer run sent to one topic. */
export interface RunStats {
  run: string;
  dataset: Dataset;
  outcome: Outcome;
  /** The timestamp of its oldest message. */
  oldest: number;
  /**
   * For each message, when it was produced, and how many of its records were valid and were not. With these, one
   * that Kafka delivers twice counts once in its run's summary.
   */
  messages: number[];
}

interface RunWork extends RunStats {
  /** By what must be written apart, the rows of each shard. */
  rows: Map<string, Map<number, ShardRows>>;
  /** The removals that name blocks. */
  ranges: Correction[];
  /** Whether a user's removal is in it. */
  removes: boolean;
  rejects: Reject[];
  /** By partition, its earliest message. */
  starts: Map<string, Position>;
}

/** A batch, or a part of one, whose rows are stored. */
export interface Stored {
  stats: RunStats[];
  rejects: Reject[];
  removes: boolean;
  /** Every message before these is in this part or an earlier one. */
  positions: Position[];
}

/**
 * Each run's rows are a write of their own, so a backlog of many small runs is slow. It is committed in parts of
 * about this long, or a consumer that is often interrupted would start it again for ever.
 */
const PART_MS = 1000;

function keepEarliest(positions: Map<string, Position>, position: Position): void {
  const known = positions.get(partitionKey(position));
  if (!known || BigInt(position.offset) < BigInt(known.offset))
    positions.set(partitionKey(position), position);
}

/** What is gathered while the batch before it is written. */
export class Batch {
  /** Of memory, roughly. */
  bytes = 0;
  /** By `performance.now`, when the first thing was added. */
  since: number | undefined;
  readonly #ends = new Map<string, Position>();
  readonly #stats = new Map<string, RunWork>();
  readonly #origins = new MessageOrigins();

  /**
   * Whether it only adds whole records that have identities, and that replace none. The new rows of two such
   * batches count the same in either order.
   */
  onlyAdds = true;

  /** Forgets all that is not being written at this moment. */
  discard(): void {
    [this.bytes, this.since] = [0, undefined];
    for (const map of [this.#ends, this.#stats]) map.clear();
  }

  advance(position: Position): void {
    this.since ??= performance.now();
    this.#ends.set(partitionKey(position), position);
  }

  add({ run, job, position, rejects, tombstones, removals }: Prepared, decoded: Decoded): void {
    this.since ??= performance.now();
    const { dataset, messages } = job;
    const entry: RunWork = this.#stats.get(`${dataset}:${run}`) ?? {
      run,
      dataset,
      outcome: emptyOutcome(),
      oldest: Date.now(),
      messages: [],
      rows: new Map(),
      ranges: [],
      removes: false,
      rejects: [],
      starts: new Map(),
    };
    this.#stats.set(`${dataset}:${run}`, entry);
    entry.oldest = Math.min(entry.oldest, messages[0]?.timestamp ?? Infinity);
    if (position) keepEarliest(entry.starts, position);
    messages.forEach(({ produced }, index) => {
      if (run && produced)
        entry.messages.push(produced, decoded.tallies[index * 2]!, decoded.tallies[index * 2 + 1]!);
    });
    this.#origins.add(messages);
    this.bytes += messages.length * 100;

    entry.ranges.push(...removals.filter(({ blocks }) => blocks));
    entry.removes ||= removals.some(({ reorg }) => !reorg);
    this.onlyAdds &&=
      removals.length === 0 &&
      hostOf(dataset) === dataset &&
      definitionOf(dataset).keeps !== 'latest' &&
      decoded.parts.every(({ action, hashed }) => action === 'add' && hashed);
    for (const part of decoded.parts) {
      const kind = `${part.action}:${part.hashed}`;
      const shards = entry.rows.get(kind) ?? new Map<number, ShardRows>();
      const whole = shards.get(part.shard) ?? { ...part, rows: 0, blocks: [], keys: [] };
      entry.rows.set(kind, shards.set(part.shard, whole));
      whole.rows += part.rows;
      whole.blocks.push(...part.blocks);
      whole.keys.push(...part.keys);
      this.bytes += part.blocks[0]!.length;
    }
    for (const reject of [...rejects, ...decoded.rejects]) {
      entry.rejects.push(reject);
      entry.outcome.rejected++;
      this.bytes += 4 * (reject.raw.length + reject.envelope.length + 200);
    }
    addAll(entry.outcome.skipped, decoded.skipped);
    addAll(entry.outcome.warnings, decoded.warnings);
    if (tombstones > 0) addTo(entry.outcome.skipped, 'empty messages', tombstones);
  }

  /**
   * Changes and yields nothing before its turn, though it may store new rows early. Any order gives the same
   * tables: ranges go first only so that new blocks are not counted as conflicts.
   */
  async *store(writer: Writer, order: Order = {}): AsyncGenerator<Stored> {
    const { turn } = order;
    const waiting = (): [string, RunWork][] => [...this.#stats].sort(([, a], [, b]) => a.oldest - b.oldest);
    do {
      const done: RunWork[] = [];
      const end = performance.now() + PART_MS;
      for (const [key, work] of waiting()) {
        if (performance.now() > end || !this.#stats.delete(key)) break;
        const { dataset, ranges, rows, outcome } = work;
        if (ranges.length > 0) await turn;
        for (const { blocks, supersedes } of ranges)
          outcome.removed += (await writer.removeBlocks(dataset, blocks!, supersedes)).removed;
        for (const [kind, shards] of rows) {
          const parts = [...shards.values()];
          rows.delete(kind);
          addEffect(outcome, parts, await writer.write(dataset, parts, this.#origins.find, order));
          for (const { blocks } of parts) blocks.forEach(releaseBlock);
        }
        done.push(work);
      }
      await turn;
      const positions = new Map(this.#ends);
      for (const { starts } of this.#stats.values())
        for (const start of starts.values()) keepEarliest(positions, start);
      yield {
        stats: done,
        rejects: done.flatMap(({ rejects }) => rejects),
        removes: done.some(({ removes }) => removes),
        positions: [...positions.values()],
      };
    } while (this.#stats.size > 0);
  }
}
