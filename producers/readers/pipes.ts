// A pipe cannot be read again, and may say nothing for a long time. Its whole rows must not wait for more.
import { pause } from '../../support/time.js';
import { PAUSE, type Bytes } from './bytes.js';

/** The longest that bytes wait in a reader. */
const PAUSE_MS = 300;
/** For what had been written to the pipe by the time of a stop. */
const LAST_READ_MS = 50;

/** Ends a pipe that has not ended by itself, so that its last line, which may be half written, is left out. */
export class PipeStopped extends Error {}

// Neither of these closes its input, since that would wait for a read that may never end.

/** Adds a PAUSE soon after any bytes. */
export async function* withPauses(bytes: Bytes): Bytes {
  const iterator = bytes[Symbol.asyncIterator]();
  let due: Promise<void> | undefined;
  for (let next = iterator.next(); ;) {
    const result = await (due ? Promise.race([due, next]) : next);
    if (result?.done) return;
    due = result ? (due ?? pause(PAUSE_MS)) : undefined;
    yield result?.value ?? PAUSE;
    if (result) next = iterator.next();
  }
}

export async function* untilStopped(bytes: Bytes, signal: AbortSignal): Bytes {
  const iterator = bytes[Symbol.asyncIterator]();
  for (let isLast = false; !isLast;) {
    isLast = signal.aborted;
    const result = await new Promise<IteratorResult<Buffer>>((resolve, reject) => {
      const stop = (): void => void setTimeout(reject, LAST_READ_MS, new PipeStopped());
      if (signal.aborted) stop();
      signal.addEventListener('abort', stop);
      void iterator
        .next()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', stop));
    });
    if (result.done) return;
    yield result.value;
  }
  throw new PipeStopped();
}
