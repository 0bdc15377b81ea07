import { messageOf } from './errors.js';
import { log } from './log.js';
import { pause } from './time.js';

/** Work that keeps failing gets about a tenth of the time. */
const FAILURE_REST = 10;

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
    const started = performance.now();
    try {
      await work();
      said = '';
    } catch (error) {
      if (signal.aborted || expected(error)) continue;
      const reason = messageOf(error).split('\n')[0]!;
      // The same fault comes with other sizes and ids each time.
      const fault = reason.replace(/[\d.]+/g, '');
      if (fault !== said) log.warn(`${what} failed, and will be tried again: ${reason}`);
      said = fault;
      await pause((performance.now() - started) * FAILURE_REST, signal);
    }
  }
}
