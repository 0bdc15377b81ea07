#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { ClickHouseError } from '@clickhouse/client';
import { Command, CommanderError } from 'commander';
import { explain, isTransient } from '../clickhouse/errors.js';
import { Runtime } from '../runtime/runtime.js';
import type { Settings } from '../runtime/settings.js';
import { readAsset } from '../support/assets.js';
import { codeOf, messageOf, UsageError, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { addCommand, type Execute } from './command.js';
import { consume } from './commands/consume.js';
import { define } from './commands/define.js';
import { exportGraph } from './commands/export.js';
import { follow } from './commands/follow.js';
import { generate } from './commands/generate.js';
import { ingest, produce } from './commands/ingest.js';
import { inspect } from './commands/inspect.js';
import { rejects } from './commands/rejects.js';
import { remove } from './commands/remove.js';
import { replay } from './commands/replay.js';
import { report } from './commands/report.js';
import { sql } from './commands/sql.js';
import { status } from './commands/status.js';
import { taint } from './commands/taint.js';
import { up } from './commands/up.js';
import { verify } from './commands/verify.js';
import { wash } from './commands/wash.js';
import { dropUnsetVariables, SETTINGS } from './settings.js';

function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const known = error instanceof ClickHouseError || isTransient(error) ? explain(error) : error;
  const expected = known instanceof WeirError || codeOf(known) !== undefined;
  log.error(expected || !(known instanceof Error) ? messageOf(known) : (known.stack ?? known.message));
  return known instanceof UsageError ? 2 : 1;
}

const execute: Execute = async (spec, command) => {
  const settings = program.opts<Settings>();
  log.setFormat(settings.logFormat);
  const runtime = new Runtime(settings);
  let firstSignalAt: number | undefined;
  const interrupted = new Promise<number>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        // npm passes on a Ctrl-C that we also got from the terminal, so a quick repeat is the same one.
        if (firstSignalAt !== undefined)
          return Date.now() - firstSignalAt > 1000 ? process.exit(1) : undefined;
        firstSignalAt = Date.now();
        if (spec.graceful) log.info('Stopping after the current batch. A second signal stops at once.');
        else resolve(1);
        runtime.stop();
      });
    }
  });
  try {
    process.exitCode =
      (await Promise.race([spec.run(runtime, command.opts<never>(), command.args), interrupted])) ?? 0;
  } catch (error) {
    process.exitCode = reportFailure(error);
  } finally {
    await runtime.close();
  }
};

const { version, description } = JSON.parse(readAsset('package.json')) as {
  version: string;
  description: string;
};
const program = new Command('weir')
  .description(`${description}.`)
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText('after', '\nExamples:\n  weir up --demo\n  weir ingest ./exports && weir report');
for (const setting of SETTINGS) program.addOption(setting.helpGroup('Settings, for any command:'));
for (const spec of [
  up,
  inspect,
  ingest,
  produce,
  consume,
  follow,
  remove,
  replay,
  sql,
  define,
  report,
  wash,
  taint,
])
  addCommand(program, spec, execute);
const exporter = program.command('export').description('write data out for other tools');
addCommand(exporter.addHelpText('after', `\nExamples:\n  ${exportGraph.examples[0]}`), exportGraph, execute);
for (const spec of [status, rejects, verify, generate]) addCommand(program, spec, execute);

// Message buffers count against a heap that is otherwise small, so by default V8 collects it in full every
// few messages. This trades about 40 MB for a sixth of the process's CPU time.
setFlagsFromString('--heap-growing-percent=200');
// Node 20 otherwise optimises a thousand functions that are only warm, which costs more than they ever take.
// Later releases do not have this flag.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=3000000');
dropUnsetVariables();
// A closed pipe or terminal surfaces where we write. It must not end the process before its services.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
await program.parseAsync().catch((error: unknown) => (process.exitCode = reportFailure(error)));
// Everything is closed by now, except perhaps a read of standard input or a client's retry timer.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
