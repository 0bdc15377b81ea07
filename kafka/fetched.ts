// A fetched message is a view of its response, which is some megabytes. Left to the garbage collector, a backlog's
// responses set off a full collection several times a second. So each is freed once all of its messages are decoded.
import { freeMemory } from '../support/memory.js';

/** A smaller response may share its memory with other buffers, and is not worth freeing. */
const LEAST_BYTES = 256 * 1024;

/** By response, how many of its messages are still needed. One with a message that is never released is collected as usual. */
const needed = new WeakMap<ArrayBufferLike, { messages: number }>();

export function allocateResponse(bytes: number): Buffer {
  const response = Buffer.allocUnsafe(bytes);
  if (bytes >= LEAST_BYTES) needed.set(response.buffer, { messages: 0 });
  return response;
}

/** kafkajs reads a whole response before it delivers any of it, so all are retained before the first is released. */
export function retainMessage({ buffer }: Uint8Array): void {
  const response = needed.get(buffer);
  if (response) response.messages++;
}

/** For a value that will not be read again. One that is not from Kafka is left alone. */
export function releaseMessage({ buffer }: Uint8Array): void {
  const response = needed.get(buffer);
  if (response && --response.messages === 0) freeMemory(buffer);
}
