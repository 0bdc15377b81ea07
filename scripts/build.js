// Compiles the Node code and the viewer's page, which have different globals and so a project each.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import process from 'node:process';

const BIN = 'dist/cli/main.js';

// `npx weir` in a checkout runs the prepare script every time, and should not wait for the compiler.
if (process.env.npm_command === 'exec' && existsSync(BIN)) process.exit(0);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
for (const project of ['tsconfig.json', 'viewer/page/tsconfig.json']) {
  const { status } = spawnSync(process.execPath, [tsc, '--project', project], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
chmodSync(BIN, 0o755);
