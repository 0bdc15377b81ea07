// Lets `npm start` and `npm test` be the first command in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import process from 'node:process';

// `npm ci` builds too, through the prepare script.
const isInstalled = ['typescript', 'assemblyscript'].every((name) => existsSync(`node_modules/${name}`));
const args = isInstalled ? ['run', '--silent', 'build'] : ['ci', '--include=dev'];
process.exit(spawnSync('npm', args, { stdio: ['ignore', 2, 2] }).status ?? 1);
