import { setTimeout } from 'node:timers/promises';

/** Resolves after `ms`, or at once when `signal` aborts. It never rejects. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await setTimeout(ms, undefined, { signal }).catch(() => undefined);
}

/** Polls, less often as time goes on, until `check` holds. False when `timeoutMs` passed first. */
export async function waitUntil(
  check: () => boolean | Promise<boolean>,
  timeoutMs: number,
): Promise<boolean> {
  const start = Date.now();
  while (!(await check())) {
    const waited = Date.now() - start;
    if (waited > timeoutMs) return false;
    await pause(Math.min(40 + waited / 20, 500));
  }
  return true;
}

/** Whether `work` ended within `ms`. Its rejection is passed on. */
export async function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const timer = new AbortController();
  try {
    return await Promise.race([work.then(() => true), pause(ms, timer.signal).then(() => false)]);
  } finally {
    timer.abort();
  }
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve(), { once: true }),
  );
}
