import { releaseBlock } from '../clickhouse/native/buffer-pool.js';
import type { Reject } from '../clickhouse/state/rejects.js';
import type { ShardRows } from '../clickhouse/native/columns.js';
import type { Order, Writer } from '../clickhouse/write/writer.js';
import type { Position } from '../kafka/message.js';
import { partitionKey } from '../kafka/offsets.js';
import { definitionOf, parentOf, type Dataset } from '../schemas/datasets/index.js';
import type { Correction } from '../schemas/envelope.js';
import { addAll, addTo } from '../support/counts.js';
import type { Decoded } from './decode-job.js';
import type { Prepared } from './jobs.js';
import { MessageOrigins } from './message-origins.js';
import { addEffect, emptyCounts, type LoadCounts } from './load-counts.js';

/** How many of a message's records were valid, and were not. */
interface Tally {
  partition: number;
  offset: number;
  /** Tells the messages of one run apart, also when a producer sent one twice. */
  produced: number | undefined;
  valid: number;
  invalid: number;
}

/** What became of the rows in a batch that one producer run sent to one topic. */
export interface RunStats {
  run: string;
  dataset: Dataset;
  counts: LoadCounts;
  /** The timestamp of its oldest message. */
  oldest: number;
  /** Its messages that came through Kafka, in order within each partition. */
  deliveries: Tally[];
}

interface RunWork extends RunStats {
  /** By what must be written apart, the rows of each shard. */
  rows: Map<string, Map<number, ShardRows>>;
  /** The removals that name blocks. */
  ranges: Correction[];
  retractions: Correction[];
  /** Whether a user's removal is in it. */
  removes: boolean;
  rejects: Reject[];
  /** By partition, its earliest message. */
  starts: Map<string, Position>;
}

/** The runs of a batch whose rows are stored, and whose offsets are committed together. */
export interface CommitGroup {
  stats: RunStats[];
  rejects: Reject[];
  removes: boolean;
  /** Every message before these is in this group or an earlier one. */
  positions: Position[];
}

/**
 * Each run's rows are a write of their own, so a backlog of many small runs is slow. It is committed in groups of
 * about this long, or a consumer that is often interrupted would start it again for ever.
 */
const COMMIT_MS = 1000;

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
      counts: emptyCounts(),
      oldest: Date.now(),
      deliveries: [],
      rows: new Map(),
      ranges: [],
      retractions: [],
      removes: false,
      rejects: [],
      starts: new Map(),
    };
    this.#stats.set(`${dataset}:${run}`, entry);
    entry.oldest = Math.min(entry.oldest, messages[0]?.timestamp ?? Infinity);
    if (position) keepEarliest(entry.starts, position);
    messages.forEach(({ produced, position: place }, index) => {
      const [valid, invalid] = [decoded.tallies[index * 2]!, decoded.tallies[index * 2 + 1]!];
      if (place)
        entry.deliveries.push({
          partition: place.partition,
          offset: Number(place.offset),
          produced,
          valid,
          invalid,
        });
    });
    this.#origins.add(messages);
    this.bytes += messages.length * 150;

    entry.ranges.push(...removals.filter(({ blocks }) => blocks));
    entry.retractions.push(...removals.filter(({ files }) => files));
    entry.removes ||= removals.some(({ reorg, files }) => !reorg && !files);
    this.onlyAdds &&=
      removals.length === 0 &&
      parentOf(dataset) === dataset &&
      definitionOf(dataset).keeps !== 'latest' &&
      decoded.shardRows.every(({ action, hashed }) => action === 'add' && hashed);
    for (const some of decoded.shardRows) {
      const kind = `${some.action}:${some.hashed}`;
      const shards = entry.rows.get(kind) ?? new Map<number, ShardRows>();
      const whole = shards.get(some.shard) ?? { ...some, rows: 0, blocks: [], keys: [] };
      entry.rows.set(kind, shards.set(some.shard, whole));
      whole.rows += some.rows;
      whole.isFiled ||= some.isFiled;
      whole.blocks.push(...some.blocks);
      whole.keys.push(...some.keys);
      this.bytes += some.blocks[0]!.length;
    }
    for (const reject of [...rejects, ...decoded.rejects]) {
      entry.rejects.push(reject);
      entry.counts.rejected++;
      this.bytes += 4 * (reject.raw.length + reject.envelope.length + 200);
    }
    addAll(entry.counts.skipped, decoded.skipped);
    addAll(entry.counts.warnings, decoded.warnings);
    if (tombstones > 0) addTo(entry.counts.skipped, 'empty messages', tombstones);
  }

  /**
   * Changes and yields nothing before its turn, though it may store new rows early. Any order gives the same
   * tables: ranges go first only so that new blocks are not counted as conflicts, and retractions last so that
   * a row which stays is not counted as removed and new.
   */
  async *store(writer: Writer, order: Order = {}): AsyncGenerator<CommitGroup> {
    const { turn } = order;
    const waiting = (): [string, RunWork][] => [...this.#stats].sort(([, a], [, b]) => a.oldest - b.oldest);
    do {
      const done: RunWork[] = [];
      const end = performance.now() + COMMIT_MS;
      for (const [key, work] of waiting()) {
        if (performance.now() > end || !this.#stats.delete(key)) break;
        const { dataset, ranges, retractions, rows, counts } = work;
        if (ranges.length > 0) await turn;
        for (const { blocks, supersedes } of ranges)
          counts.removed += (await writer.removeBlocks(dataset, blocks!, supersedes)).removed;
        for (const [kind, shards] of rows) {
          const shardRows = [...shards.values()];
          rows.delete(kind);
          addEffect(
            counts,
            dataset,
            shardRows,
            await writer.write(dataset, shardRows, this.#origins.find, order),
          );
          for (const { blocks } of shardRows) blocks.forEach(releaseBlock);
        }
        if (retractions.length > 0) await turn;
        for (const { files, supersedes } of retractions)
          counts.removed += (await writer.retract(dataset, files!, supersedes)).removed;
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
