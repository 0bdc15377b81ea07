import { messageOf } from './errors.js';
import { log } from './log.js';
import { pause } from './time.js';

/** Repeats `work` until `signal` aborts. A failure never stops it, and is said once unless it is `expected`. */
export async function inBackground(
  what: string,
  intervalMs: number,
  signal: AbortSignal,
  work: () => Promise<unknown>,
  expected: (error: unknown) => boolean,
): Promise<void> {
  let said = '';
  while ((await pause(intervalMs, signal), !signal.aborted)) {
    try {
      await work();
      said = '';
    } catch (error) {
      const reason = messageOf(error).split('\n')[0]!;
      if (!signal.aborted && !expected(error) && reason !== said)
        log.warn(`${what} failed, and will be tried again: ${reason}`);
      said = reason;
    }
  }
}
