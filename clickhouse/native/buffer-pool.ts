import { freeMemory } from '../../support/memory.js';

// New memory costs a page fault for each 4 kB, and sets off the garbage collector. So that of full blocks is kept.

/** Memory is taken in multiples of this. */
const STEP_BYTES = 32 * 1024;
/** A smaller block is not worth keeping. */
const LEAST_BYTES = 4 * STEP_BYTES;
/** How much more than it needs a block may be given. */
const SLACK = 1.2;

const free: ArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** Memory that is the block's alone, so that it can be transferred to another thread. It is not cleared. */
export function allocateBlock(bytes: number): Buffer {
  if (bytes < LEAST_BYTES) return Buffer.allocUnsafeSlow(bytes);
  const size = Math.ceil(bytes / STEP_BYTES) * STEP_BYTES;
  const index = free.findLastIndex(({ byteLength }) => byteLength >= size && byteLength <= size * SLACK);
  // Blocks of another size have had their day, and their memory must not come on top.
  if (index < 0 && free.length > 0) freeMemory(free.shift()!);
  const memory = index < 0 ? Buffer.allocUnsafeSlow(size).buffer : free.splice(index, 1)[0]!;
  lent.add(memory);
  return Buffer.from(memory, 0, bytes);
}

/** For a block that will not be read again. */
export function releaseBlock({ buffer }: Uint8Array): void {
  if (lent.delete(buffer)) free.push(buffer as ArrayBuffer);
}
