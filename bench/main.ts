// npm run bench -- [--only peers,formats,drain,serving,receipts,regression,tokens,traces,accuracy,long,live,soak,watch]
//   [--transactions N] [--runs 3] [--minutes 30] [--python PATH] [--results FOLDER] [--data-dir FOLDER]
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Stack } from '../test/support/stack.js';
import { washAccuracy } from './accuracy.js';
import { drains } from './drain.js';
import { formats } from './formats.js';
import { live } from './live.js';
import { longRun } from './long.js';
import { megabytes } from './measure.js';
import { againstPeers } from './peers.js';
import { receipts } from './receipts.js';
import { againstRelease } from './regression.js';
import { serving } from './serving.js';
import { soak } from './soak.js';
import { tokens } from './tokens.js';
import { traces } from './traces.js';
import { watching } from './watch.js';
import { openStack } from './workbench.js';

const { values } = parseArgs({
  options: {
    only: { type: 'string', default: 'peers,formats,drain,serving,receipts,regression,tokens,accuracy' },
    transactions: { type: 'string', default: '10000000' },
    runs: { type: 'string', default: '3' },
    minutes: { type: 'string', default: '30' },
    python: { type: 'string', default: 'python3' },
    'data-dir': { type: 'string' },
    results: { type: 'string', default: join(import.meta.dirname, 'results') },
  },
});
const options = { ...values, transactions: Number(values.transactions), runs: Number(values.runs) };
const { transactions, runs, results } = options;

const SECTIONS: Record<string, (stack: Stack) => Promise<object>> = {
  peers: (stack) => againstPeers(stack, options),
  formats: (stack) => formats(stack, transactions, runs),
  drain: (stack) => drains(stack, transactions / 5, runs),
  serving: (stack) => serving(stack, transactions),
  receipts: (stack) => receipts(stack, transactions, runs),
  regression: (stack) => againstRelease(stack, transactions, runs),
  tokens: (stack) => tokens(stack, transactions, runs),
  traces: (stack) => traces(stack, transactions, runs),
  accuracy: washAccuracy,
  live: (stack) => live(stack, transactions),
  soak: (stack) => soak(stack, Number(values.minutes)),
  watch: watching,
  long: (stack) => longRun(stack, transactions),
};

mkdirSync(results, { recursive: true });
for (const name of values.only.split(',')) {
  if (!(name in SECTIONS)) throw new Error(`--only takes ${Object.keys(SECTIONS).join(', ')}`);
  const stack = await openStack(values['data-dir'] && resolve(values['data-dir']));
  try {
    const result = await SECTIONS[name]!(stack);

    const serverPeakMb = {
      clickhouse: megabytes(stack.pidOf('clickhouse/shard-1'), 'VmHWM'),
      kafka: megabytes(stack.brokerPid(), 'VmHWM'),
    };
    const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}`;
    const text = `${JSON.stringify({ section: name, machine, transactions, result, serverPeakMb }, null, 2)}\n`;
    writeFileSync(join(results, `${name}.json`), text);
    console.log(text);
  } finally {
    await stack.close();
  }
}
process.exit(0);
