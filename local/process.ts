import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const HAS_PROC = existsSync('/proc/self/cmdline');

/** Empty when there is no such process. */
export function commandLine(pid: number): string {
  if (!HAS_PROC) {
    return spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim();
  }
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    return '';
  }
}

/** Whether `pid` runs with `marker` in its command line. The marker tells it from a reuse of the number. */
export function isRunning(pid: number, marker = ''): boolean {
  const line = commandLine(pid);
  return line !== '' && line.includes(marker);
}

/** Whether a process that is no longer running has also let go of its files and ports. */
export function isGone(pid: number, marker: string): boolean {
  if (isRunning(pid, marker)) return false;
  try {
    // A killed process loses its command line first, and its threads, which hold its locks, last.
    return commandLine(pid) !== '' || /^Threads:\s+1$/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return true;
  }
}
