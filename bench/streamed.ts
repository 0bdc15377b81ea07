import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../test/support/command.js';
import type { Space } from '../test/support/stack.js';
import { bytesWritten, usageOf, type Usage } from './measure.js';

/** Pipes one dataset from the generator into `weir ingest`, whose process is `pid`. The two share the cores. */
export function streamDataset(
  space: Space,
  transactions: number,
  dataset: string,
  flags: string[] = [],
): Promise<Usage & { csvBytes: number }> & { pid?: number } {
  const ingest = space.start(['ingest', '-', '--strict', '--retention', '2GB']);
  const generate = ['generate', '--transactions', String(transactions), '--dataset', dataset, ...flags];
  const generator = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...generate], {
    stdio: ['ignore', ingest.child.stdin, 'inherit'],
  });
  let csvBytes = 0;
  const sampler = setInterval(
    () => (csvBytes = Math.max(csvBytes, bytesWritten(generator.pid, 'wchar'))),
    100,
  );
  generator.on('exit', () => (clearInterval(sampler), ingest.child.stdin.end()));
  return Object.assign(
    usageOf(ingest).then((usage) => ({ ...usage, csvBytes })),
    { pid: ingest.child.pid },
  );
}
