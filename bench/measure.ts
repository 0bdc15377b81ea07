import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from '../test/support/command.js';

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(Math.ceil(values.length * share) - 1, 0)]!;
}

export const median = (values: number[]): number => quantile(values, 0.5);
export const rounded = (value: number): number => Number(value.toPrecision(3));

/** As the manual gives a figure of several runs. */
export function spread(values: number[]): Record<'median' | 'least' | 'most', number> {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return { median: rounded(median(values)), least: rounded(least), most: rounded(most) };
}

/** Each ratio is taken within one run, since the machine's speed changes between them. */
export function ratioByRun(ours: number[], theirs: number[]): ReturnType<typeof spread> {
  return spread(ours.map((each, run) => each / theirs[run]!));
}

export async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const started = performance.now();
  const result = await work();
  return [(performance.now() - started) / 1000, result];
}

export function peerFile(name: string): string {
  return join(import.meta.dirname, 'peers', name);
}

/** A line of /proc/PID/status in megabytes, such as VmHWM, the peak resident memory. Linux only. */
export function megabytes(pid: number | undefined, field: 'VmHWM' | 'VmRSS'): number {
  try {
    return Math.round(
      Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) /
        1024,
    );
  } catch {
    return 0;
  }
}

/** The processor time that a process has used so far, with all of its threads. Linux only. */
export function cpuSeconds(pid: number | undefined): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
    return (Number(fields[11]) + Number(fields[12])) / 100;
  } catch {
    return 0;
  }
}

/** What a process has written so far: with `wchar` to anything, and with `write_bytes` to a disk. Linux only. */
export function bytesWritten(pid: number | undefined, field: 'wchar' | 'write_bytes'): number {
  try {
    return Number(new RegExp(`^${field}: (\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/io`, 'utf8'))![1]);
  } catch {
    return 0;
  }
}

export interface Usage {
  cpu: number;
  seconds: number;
  peakMb: number;
}

/** Waits for a command that has just been started, which must succeed. */
export async function usageOf(command: Command): Promise<Usage> {
  const { pid } = command.child;
  let [peakMb, cpu] = [0, 0];
  const sampler = setInterval(() => {
    peakMb = Math.max(peakMb, megabytes(pid, 'VmHWM'));
    cpu = Math.max(cpu, cpuSeconds(pid));
  }, 100);
  const [seconds] = await timed(() => command.succeeded()).finally(() => clearInterval(sampler));
  return { seconds, peakMb, cpu };
}
