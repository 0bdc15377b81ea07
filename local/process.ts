import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { folderId } from './folder.js';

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

/** The path by which `pid` was given the file `name` of this very folder as an argument, if it was. */
export function pathInArguments(pid: number, folder: string, name: string): string | undefined {
  const line = commandLine(pid);
  const head = line.slice(0, Math.max(line.lastIndexOf(`/${name}`), 0));
  // `ps` joins arguments with spaces, which a path can have too.
  const paths = [...head.matchAll(/(?<=[\0 ])\//g)].map(({ index }) => head.slice(index));
  const id = folderId(folder);
  return id && paths.find((path) => folderId(path) === id);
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
