import lockfile from 'proper-lockfile';
import { codeOf } from '../support/errors.js';
import { pause } from '../support/time.js';

/** How long a server may take to start, and so how long its lock is waited for. */
export const START_TIMEOUT_MS = 300_000;

/** The library's own retries would also wait out a full disk, in silence. */
async function acquire(folder: string): Promise<() => Promise<void>> {
  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await pause(50)) {
    try {
      // The servers lock their own directories, so a lock lost to a long pause costs only a failed start.
      return await lockfile.lock(folder, { stale: 5000, onCompromised: () => undefined });
    } catch (error) {
      if (codeOf(error) !== 'ELOCKED' || Date.now() > deadline) throw error;
    }
  }
}

/** Runs `work` while no other process holds the lock on this folder. */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const unlock = await acquire(folder);
  try {
    return await work();
  } finally {
    await unlock().catch(() => undefined);
  }
}
