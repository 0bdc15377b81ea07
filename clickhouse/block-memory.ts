// New memory costs a page fault for each 4 kB, and sets off the garbage collector. So that of full blocks is kept.

const SLAB_BYTES = 1024 * 1024;
/** A smaller block would hold on to far more than it uses. */
const LEAST_BYTES = SLAB_BYTES / 4;

const free: ArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** Memory that is the block's alone, so that it can be transferred to another thread. It is not cleared. */
export function allocateBlock(bytes: number): Buffer {
  if (bytes < LEAST_BYTES || bytes > SLAB_BYTES) return Buffer.allocUnsafeSlow(bytes);
  const slab = free.pop() ?? Buffer.allocUnsafeSlow(SLAB_BYTES).buffer;
  lent.add(slab);
  return Buffer.from(slab, 0, bytes);
}

/** For a block that will not be read again. */
export function releaseBlock({ buffer }: Uint8Array): void {
  if (lent.delete(buffer)) free.push(buffer as ArrayBuffer);
}
