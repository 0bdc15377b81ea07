// Stands for a row's content while equal rows are counted. It is never stored, and differs in each process.
import { hash, randomInt } from 'node:crypto';
import type { Column } from '../../decode/fast/column.js';

export type Fingerprint = [number, number, number];

const PRIME = 2 ** 31 - 1;
/** Three for each 16 bits of a row, and for each field's absence. */
const KEYS = Float64Array.from({ length: 3 * 512 }, () => randomInt(PRIME));

const reduced = (sum: number): number => sum - ((sum / PRIME) | 0) * PRIME;

/**
 * Three sums of the row's 16-bit words times random keys, modulo a prime. Whatever two rows are, all three agree
 * with a chance of 2^-93. Each sum is reduced before it can pass 2^53, so it is exact.
 */
export function fingerprintOfRow(fields: Column[], row: number): Fingerprint {
  let a = 0;
  let b = 0;
  let c = 0;
  let key = 0;
  for (const { width, data, absent } of fields) {
    const { view } = data;
    // An absent value is zeros.
    a += absent[row]! * KEYS[key]!;
    b += absent[row]! * KEYS[key + 1]!;
    c += absent[row]! * KEYS[key + 2]!;
    key += 3;
    for (let at = row * width, end = at + width; at < end; at += 4, key += 6) {
      const word = view.getInt32(at, true);
      if (word === 0) continue;
      const low = word & 0xffff;
      const high = word >>> 16;
      a += low * KEYS[key]! + high * KEYS[key + 3]!;
      b += low * KEYS[key + 1]! + high * KEYS[key + 4]!;
      c += low * KEYS[key + 2]! + high * KEYS[key + 5]!;
    }
    a = reduced(a);
    b = reduced(b);
    c = reduced(c);
  }
  return [a >>> 0, b >>> 0, c >>> 0];
}

export function fingerprintOfText(text: string): Fingerprint {
  const digest = hash('md5', text, 'buffer');
  return [digest.readUInt32LE(0), digest.readUInt32LE(4), digest.readUInt32LE(8)];
}
