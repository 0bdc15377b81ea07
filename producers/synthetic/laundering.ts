import { EXCHANGES } from './labels.js';
import type { ChainPlan } from './plan.js';
import type { Random } from './random.js';
import type { SyntheticScam } from './scams.js';

export interface Payment {
  from: string;
  to: string;
  value: string;
}

/** Each scam has as many wallets of its own to pass Ether through. */
const MULES = 4;

/** What the scams do with a month's takings: split them, merge them again, and send them to exchanges. */
export class Laundry {
  /** By scam address, the wei that it took this month and has not sent on. */
  readonly #takings = new Map<string, bigint>();
  readonly #due: Payment[] = [];

  constructor(
    private readonly plan: ChainPlan,
    private readonly scams: SyntheticScam[],
    private readonly random: Random,
  ) {}

  take(address: string, value: string): void {
    this.#takings.set(address, (this.#takings.get(address) ?? 0n) + BigInt(value));
  }

  /** The payment that takes the place of an ordinary one, if any. `chance` is from 0 up to 1. */
  next(chance: number): Payment | undefined {
    if (this.#due.length === 0 && this.#takings.size > 0 && chance > 0.992) this.#sweep();
    return chance > 0.96 ? this.#due.shift() : undefined;
  }

  #sweep(): void {
    const { plan, random } = this;
    const start = random.pick([...this.#takings.keys()]);
    const taken = this.#takings.get(start)!;
    this.#takings.delete(start);
    const { id, addresses } = this.scams.find((scam) => scam.addresses.includes(start))!;
    const [splitter, left, right, merger] = Array.from({ length: MULES }, (_, at) =>
      plan.address('mule', id * MULES + at),
    ) as [string, string, string, string];
    // Each sender keeps a little, for its fees.
    const pay = (from: string, to: string, percent: number): number =>
      this.#due.push({ from, to, value: String((taken * BigInt(percent)) / 100n) });
    if (start !== addresses[0]) pay(start, addresses[0]!, 99);
    pay(addresses[0]!, splitter, 98);
    pay(splitter, left, 57);
    pay(splitter, right, 40);
    pay(left, merger, 56);
    pay(right, merger, 34);
    pay(right, plan.address('account', random.below(plan.accounts)), 5);
    pay(merger, plan.address('account', random.heavyTailed(EXCHANGES)), 89);
  }
}
