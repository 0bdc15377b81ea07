/** Some tainted wei within a payment, which starts `offset` wei into it. */
export interface Piece {
  offset: bigint;
  wei: bigint;
  hop: number;
}

/**
 * One address's Ether, first in, first out. Each wei has a position, by the order in which it came. Only the tainted
 * stretches are kept, so a long history takes no memory.
 */
export class Queue {
  /** What it paid beyond what it held, which is clean. */
  shortfall = 0n;
  #received = 0n;
  #paid = 0n;
  readonly #stretches: { start: bigint; end: bigint; hop: number }[] = [];
  /** The first of those that is not wholly paid out. */
  #next = 0;

  get held(): bigint {
    return this.#stretches.slice(this.#next).reduce((sum, { start, end }) => sum + end - start, 0n);
  }

  /** `pieces` are in their order. */
  receive(wei: bigint, pieces: Piece[]): void {
    for (const piece of pieces) {
      const [start, last] = [this.#received + piece.offset, this.#stretches.at(-1)];
      const continues = last?.end === start && last.hop === piece.hop && this.#next < this.#stretches.length;
      if (continues) last.end += piece.wei;
      else this.#stretches.push({ start, end: start + piece.wei, hop: piece.hop });
    }
    this.#received += wei;
  }

  /** Returns the tainted pieces of the payment. */
  pay(wei: bigint): Piece[] {
    const from = this.#paid;
    const to = (this.#paid = from + wei < this.#received ? from + wei : this.#received);
    this.shortfall += from + wei - to;
    const pieces: Piece[] = [];
    for (let stretch; (stretch = this.#stretches[this.#next]) && stretch.start < to;) {
      const end = stretch.end < to ? stretch.end : to;
      pieces.push({ offset: stretch.start - from, wei: end - stretch.start, hop: stretch.hop });
      stretch.start = end;
      if (end === stretch.end) this.#next++;
    }
    return pieces;
  }
}
