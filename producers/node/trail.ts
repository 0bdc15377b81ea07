import { WeirError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';

/** The most blocks that a reorganisation may orphan. */
export const MAX_REORG_BLOCKS = 128;

export interface Checkpoint {
  /** The first block of all. */
  start: number;
  /** Every block before this one is safely on its way. */
  next: number;
  /**
   * The hashes of the latest blocks that may have been sent, from block `first` on. They are saved before the
   * blocks are sent, so they can reach past `next`.
   */
  first: number;
  hashes: string[];
}

/** The blocks that have been sent, as far back as a reorganisation can reach. */
export class Trail {
  constructor(readonly checkpoint: Checkpoint) {}

  /** The highest block that may have been sent. */
  get tip(): number {
    return this.checkpoint.first + this.checkpoint.hashes.length - 1;
  }

  hashOf(number: number): string | undefined {
    return this.checkpoint.hashes[number - this.checkpoint.first];
  }

  /** Whether this block carries on the chain that has been sent. */
  fits(number: number, { hash, parentHash }: { hash: string; parentHash: string }): boolean {
    return (this.hashOf(number) ?? hash) === hash && (this.hashOf(number - 1) ?? parentHash) === parentHash;
  }

  add(number: number, hash: string): void {
    const { checkpoint } = this;
    checkpoint.hashes[number - checkpoint.first] = hash;
    const surplus = checkpoint.next - checkpoint.first - MAX_REORG_BLOCKS - 1;
    if (surplus > 0) checkpoint.first += checkpoint.hashes.splice(0, surplus).length;
  }

  /** Forgets the blocks from `fork` on. */
  cut(fork: number): void {
    const { checkpoint } = this;
    checkpoint.hashes.length = fork - checkpoint.first;
    checkpoint.next = Math.min(checkpoint.next, fork);
  }

  /**
   * The first block that the node has replaced, if any. `hashAt` gives nothing for a block that the node lacks,
   * which alone proves nothing: the node may only be behind.
   */
  async findFork(hashAt: (number: number) => Promise<string | undefined>): Promise<number | undefined> {
    const { start, first } = this.checkpoint;
    const lowest = Math.max(first, this.tip - MAX_REORG_BLOCKS);
    let replaced = false;
    for (let number = this.tip; number >= lowest; number--) {
      const hash = await hashAt(number);
      if (hash === this.hashOf(number)) return replaced ? number + 1 : undefined;
      replaced ||= hash !== undefined;
    }
    if (!replaced) return undefined;
    if (lowest <= start && this.tip - lowest < MAX_REORG_BLOCKS) return lowest;
    throw new WeirError(
      `The chain was reorganised more than ${MAX_REORG_BLOCKS} blocks deep: the node has none of blocks ${formatCount(lowest)} to ${formatCount(this.tip)} as they were sent.`,
      `Nothing was removed. If the node is right, find the last block N that still holds, then run \`weir remove --from-block N+1 --to-block ${this.tip}\` and follow with --from-block N+1.`,
    );
  }
}
