// Whether a batch can have a record twice. That is ten times cheaper to rule out here than in the insert.
import type { Column } from '../../decode/fast/column.js';

/** Adds 64 bits for a row to `keys`, which are the same for rows with the same identity. */
export function pushKey(keys: number[], identity: Column[], row: number): void {
  let [low, high] = [0, 0];
  for (const { width, data } of identity) {
    for (let at = row * width, end = at + width; at + 4 <= end; at += 4) {
      const word = data.view.getInt32(at, true);
      low = Math.imul(low ^ (low >>> 15) ^ word, 0x2c1b3c6d);
      high = Math.imul(high ^ (high >>> 13) ^ word, 0x297a2d39);
    }
  }
  // Odd, so that it is never taken for a free slot.
  keys.push((low >> 1) | 1, high >> 1);
}

let slots = new Int32Array(0);

/** False is no proof: keys can be equal by chance. */
export function areDistinct(keys: Int32Array[]): boolean {
  const words = keys.reduce((sum, { length }) => sum + length, 0);
  const size = 2 ** Math.ceil(Math.log2(words * 1.5 + 2));
  if (slots.length < size) slots = new Int32Array(size);
  else slots.fill(0, 0, size);
  for (const some of keys) {
    for (let index = 0; index < some.length; index += 2) {
      const low = some[index]!;
      const high = some[index + 1]!;
      let at = (high ^ (high >>> 14)) & (size - 2);
      for (; slots[at] !== 0; at = (at + 2) & (size - 1))
        if (slots[at] === low && slots[at + 1] === high) return false;
      slots[at] = low;
      slots[at + 1] = high;
    }
  }
  return true;
}
