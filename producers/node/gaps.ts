import type { LookupContext } from './lookup.js';

/** Notes what has been sent so far, and returns a test of whether the consumers have come that far. */
export type MarkSent = () => Promise<() => Promise<boolean>>;

const CHECK_MS = 60_000;
/** In one query. */
const BLOCKS_AT_ONCE = 100_000;

/**
 * Finds the blocks that were sent and are not stored whole: a user removed them, or Kafka lost them. Each block is looked
 * at once in a run, and only when it can no longer be on its way.
 */
export class Gaps {
  #waiting: { end: number; isConsumed: () => Promise<boolean> } | undefined;
  #dueAt = 0;

  /** `next` is the first block to look at. */
  constructor(
    private readonly context: LookupContext,
    private readonly markSent: MarkSent,
    private next: number,
    private readonly needsTraces: boolean,
  ) {}

  /** For a follower that has sent all the blocks before `end`. It yields nothing until a look is due. */
  async *find(end: number): AsyncGenerator<number[]> {
    if (!this.#waiting && end > this.next && performance.now() >= this.#dueAt)
      this.#waiting = { end, isConsumed: await this.markSent() };
    if (!this.#waiting || !(await this.#waiting.isConsumed())) return;
    const { store, retryThroughOutage } = this.context;
    const query = store.sql('clickhouse/state/sql/incomplete_blocks.sql');
    for (const until = Math.min(this.#waiting.end, end); this.next < until;) {
      const params = {
        first: this.next,
        count: Math.min(until - this.next, BLOCKS_AT_ONCE),
        traces: this.needsTraces,
      };
      const rows = await retryThroughOutage(() => store.head.rows<{ block: number }>(query, { params }));
      if (rows.length > 0) yield rows.map(({ block }) => block);
      this.next += params.count;
    }
    [this.#waiting, this.#dueAt] = [undefined, performance.now() + CHECK_MS];
  }
}
