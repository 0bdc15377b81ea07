// Compiles the Node code and the viewer's page, which have different globals and so a project each. Then the
// scanner of plain rows, from AssemblyScript.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import process from 'node:process';

const BIN = 'dist/cli/main.js';
const SCANNER = 'decode/fast/wasm';
const WASM = `dist/${SCANNER}/scan.wasm`;

// `npx weir` in a checkout runs the prepare script every time, and should not wait for the compiler.
if (process.env.npm_command === 'exec' && existsSync(BIN)) process.exit(0);

function run(compiler, ...args) {
  const path = createRequire(import.meta.url).resolve(compiler);
  const { status } = spawnSync(process.execPath, [path, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

for (const project of ['tsconfig.json', 'viewer/page/tsconfig.json'])
  run('typescript/bin/tsc', '--project', project);

// This compiler is not incremental, and takes seconds.
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (readdirSync(SCANNER).some((name) => changedAt(`${SCANNER}/${name}`) >= changedAt(WASM)))
  run(
    'assemblyscript/bin/asc.js',
    `${SCANNER}/scan.ts`,
    '--config',
    `${SCANNER}/asconfig.json`,
    '--outFile',
    WASM,
  );
chmodSync(BIN, 0o755);
