// As a library, ClickHouse 26.7 takes a write that found no space for a success. An insert or a merge then leaves a
// part of empty files, and a minute later the parts that were merged are deleted. So it must not run on a full disk.
import { writeSync } from 'node:fs';
import { freeBytes, LEAST_FREE_BYTES } from './faults.js';

/** How fast another program is taken to be able to fill the disk. */
const BYTES_A_MS = 1024 * 1024;
const [SOONEST_MS, LATEST_MS] = [5, 100];

/**
 * Kills this process once the disk of `folder` is nearly full. If a write has failed by then, the next start sets
 * its part aside, and takes up again the parts that it was made from.
 */
export function dieAtFullDisk(folder: string): void {
  const spare = freeBytes(folder) - LEAST_FREE_BYTES;
  if (spare >= 0) {
    const delay = Math.min(Math.max(spare / BYTES_A_MS, SOONEST_MS), LATEST_MS);
    return void setTimeout(dieAtFullDisk, delay, folder).unref();
  }
  try {
    writeSync(2, 'No space left on the disk.\n');
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}
