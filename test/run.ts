// Runs tap with one set of servers for every test that calls Stack.shared. Arguments go to tap.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './support/command.js';
import { needsKafka } from './support/needs.js';
import { Stack } from './support/stack.js';

const root = (process.env.WEIR_TEST_SERVERS = mkdtempSync(join(tmpdir(), 'weir-servers-')));
const kafka = !(await needsKafka()).skip;
const opening = Promise.all([Stack.shared({ kafka }), Stack.shared({ shards: 2 })]);
// Ctrl-C reaches tap too, and its exit ends this.
process.on('SIGINT', () => undefined);
const tap = spawn(join(ROOT, 'node_modules/.bin/tap'), process.argv.slice(2), { stdio: 'inherit' });
const [[code], stacks] = await Promise.all([once(tap, 'exit') as Promise<[number | null]>, opening]);
await Promise.all(stacks.map((stack) => stack.close()));
rmSync(root, { recursive: true, force: true });
process.exit(code ?? 1);
