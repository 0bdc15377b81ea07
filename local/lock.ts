import lockfile from 'proper-lockfile';

/** How long a server may take to start, and so how long its lock is waited for. */
export const START_TIMEOUT_MS = 300_000;

/** Runs `work` while no other process holds the lock on this folder. */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const unlock = await lockfile.lock(folder, {
    stale: 5000,
    retries: { retries: START_TIMEOUT_MS / 50, factor: 1, minTimeout: 50 },
    // The servers lock their own directories, so a lock lost to a long pause costs only a failed start.
    onCompromised: () => undefined,
  });
  try {
    return await work();
  } finally {
    await unlock().catch(() => undefined);
  }
}
