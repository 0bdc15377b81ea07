import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './command.js';

/** The interpreter of an environment that has these packages from PyPI. It is kept between runs, under `name`. */
export function pythonWith(name: string, ...packages: string[]): string {
  const environment = join(ROOT, '.releases', name);
  const python = join(environment, 'bin/python');
  if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', environment]);
  const quietly = ['--quiet', '--disable-pip-version-check', '--no-compile'];
  execFileSync(python, ['-m', 'pip', 'install', ...quietly, ...packages], { stdio: ['ignore', 2, 2] });
  return python;
}
