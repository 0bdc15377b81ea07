import { execFile } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Env } from '../test/support/command.js';
import { duckdb } from '../test/support/duckdb.js';
import type { Stack } from '../test/support/stack.js';
import { requireAgreement, toAnswers, weirAnswers, type Answers } from './answers.js';
import { cpuSeconds, peerFile, rounded, timed, usageOf, type Usage } from './measure.js';
import { discard, secondsToIndex } from './workbench.js';

const run = promisify(execFile);

export interface Run {
  seconds: number;
  answers: Answers;
}

/** `weir ingest` into a new database, then the eight answers. With `indexes`, the look-up indexes are built too. */
export async function weirLoad(
  stack: Stack,
  sources: string[],
  env: Env = {},
  { indexes = false } = {},
): Promise<Run & Usage & { querySeconds: number; indexSeconds: number; cpuBy: object }> {
  const space = stack.space(env);
  const servers = [stack.pidOf('clickhouse/shard-1'), stack.brokerPid()];
  const before = servers.map(cpuSeconds);
  const usage = await usageOf(space.start(['ingest', '--strict', ...sources]));
  const [clickhouse, kafka] = servers.map((pid, index) => rounded(cpuSeconds(pid) - before[index]!));
  const [querySeconds, answers] = await timed(() => weirAnswers(space));
  const indexSeconds = indexes ? await secondsToIndex(space) : NaN;
  await discard(space);
  return {
    ...usage,
    querySeconds,
    indexSeconds,
    answers,
    cpuBy: { weir: rounded(usage.cpu), clickhouse, kafka },
  };
}

export async function floorLoad(stack: Stack, folder: string): Promise<Run & { cpu: number }> {
  const database = join(stack.folder, 'floor');
  const { stdout } = await run(process.execPath, [
    peerFile('floor.js'),
    database,
    join(folder, 'transactions.csv'),
  ]);
  rmSync(database, { recursive: true, force: true });
  return JSON.parse(stdout) as Run & { cpu: number };
}

export async function duckdbAnswers(folder: string): Promise<Run> {
  const [seconds, rows] = await timed(() =>
    duckdb(readFileSync(peerFile('duckdb.sql'), 'utf8').replaceAll('{{folder}}', folder)),
  );
  return { seconds, answers: toAnswers(rows) };
}

/** Undefined when `python` has no PySpark. */
export async function sparkAnswers(folder: string, python: string): Promise<Run | undefined> {
  if (!(await run(python, ['-c', 'import pyspark']).then(Boolean, () => false))) return undefined;
  const env = { ...process.env, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' };
  return JSON.parse((await run(python, [peerFile('spark.py'), folder], { env })).stdout) as Run;
}

/** The same rows in a random order that the file itself fixes. Needs GNU shuf, and memory for the whole file. */
export async function shuffle(folder: string, into: string): Promise<void> {
  await run('sh', [
    '-c',
    '(head -n 1 "$0"; tail -n +2 "$0" | shuf --random-source="$0") > "$1"',
    join(folder, 'transactions.csv'),
    into,
  ]);
}

/** Checks a run against weir's answers, and returns its time. */
export function checked(name: string, { seconds, answers }: Run, ours: Answers): number {
  requireAgreement(name, answers, ours);
  console.error(`${name}: ${seconds.toFixed(1)} s`);
  return seconds;
}
