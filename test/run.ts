// Runs the test files that the arguments name, with one set of servers for every test that calls Stack.shared.
// It starts them through tsx and not tap's own runner, whose loaders cost each file some seconds.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import t from 'tap';
import { glob } from 'tinyglobby';
import { needsKafka } from './support/needs.js';
import { scratchFolder, Stack } from './support/stack.js';

const TIMEOUT_SECONDS = 1800;
/** The simulation takes all the CPU that it gets, and where it gets too little its sessions and leases lapse again and again. */
const RUNS_ALONE = /^test\/simulation\//;

const files: string[] = [];
for (const pattern of process.argv.slice(2)) files.push(...(await glob(pattern)).sort());
if (files.length === 0) throw new Error(`No test file matches ${process.argv.slice(2).join(' ')}`);

const root = (process.env.WEIR_TEST_SERVERS = mkdtempSync(join(scratchFolder(), 'weir-servers-')));
const kafka = !(await needsKafka()).skip;
const opening = Promise.all([Stack.shared({ kafka }), Stack.shared({ shards: 2 })]);
t.teardown(async () => {
  await Promise.all((await opening).map((stack) => stack.close()));
  rmSync(root, { recursive: true, force: true });
});

t.setTimeout(0);
t.jobs = Math.min(availableParallelism() + 1, 6);
for (const file of new Set(files)) {
  // tap would otherwise collect coverage, which nothing here reads.
  const env = { ...process.env, TAP_TIMEOUT: String(TIMEOUT_SECONDS), _TAPJS_PROCESSINFO_COVERAGE_: '0' };
  t.spawn(
    process.execPath,
    ['--import', 'tsx', file],
    { env, buffered: !RUNS_ALONE.test(file), timeout: TIMEOUT_SECONDS * 1000 },
    file,
  );
}
