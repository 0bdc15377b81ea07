import { createCipheriv, hash, type Cipher } from 'node:crypto';

const REFILL = Buffer.alloc(64 * 1024);

/** A seeded stream of numbers and hex digits. Streams with different labels are independent. */
export class Random {
  // A cipher's keystream is the same on every platform, and much quicker than making hex digits in a loop.
  readonly #cipher: Cipher;
  #numbers: Buffer = Buffer.alloc(0);
  #nextNumber = 0;
  #digits = '';
  #nextDigit = 0;

  constructor(seed: number, label: string) {
    this.#cipher = createCipheriv(
      'aes-256-ctr',
      hash('sha256', `${seed}/${label}`, 'buffer'),
      Buffer.alloc(16),
    );
  }

  /** From 0 up to 1. */
  next(): number {
    if (this.#nextNumber >= this.#numbers.length)
      [this.#numbers, this.#nextNumber] = [this.#cipher.update(REFILL), 0];
    return this.#numbers.readUInt32LE((this.#nextNumber += 4) - 4) / 2 ** 32;
  }

  /** From 0 up to `limit`. */
  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  /** From 0 up to `limit`, with rank n about 1/n as likely as the first. */
  heavyTailed(limit: number): number {
    return Math.floor(Math.exp(this.next() * Math.log(limit + 1))) - 1;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  hex(digits: number): string {
    while (this.#nextDigit + digits > this.#digits.length) {
      const more = this.#cipher.update(digits > REFILL.length ? Buffer.alloc(digits) : REFILL);
      [this.#digits, this.#nextDigit] = [more.toString('hex'), 0];
    }
    return this.#digits.slice(this.#nextDigit, (this.#nextDigit += digits));
  }
}
