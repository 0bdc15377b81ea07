import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/command.js';

/** The released commit of each version of the stored formats. Each has a test file here. Never take one out. */
export const RELEASES = [
  // Message format 1, and the first layout of the data directory.
  { commit: '3865271', schema: 4 },
  // Message format 2.
  { commit: '055a3bb', schema: 10 },
];

function packagesOf(folder: string): string[] {
  const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8')) as {
    packages: Record<string, { version: string }>;
  };
  return Object.entries(packages).flatMap(([path, { version }]) => (path ? `${path}@${version}` : []));
}

/** Builds a commit from git history, once, and returns the root of its package. */
export function buildRelease(commit: string): string {
  const root = join(ROOT, '.releases', commit);
  if (existsSync(root)) return root;
  const draft = `${root}.part`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  const input = execFileSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: 2 ** 30 });
  execFileSync('tar', ['-x'], { cwd: draft, input });

  const current = packagesOf(ROOT);
  const sameDependencies = packagesOf(draft).every((name) => current.includes(name));
  if (sameDependencies) symlinkSync(join(ROOT, 'node_modules'), join(draft, 'node_modules'));
  const env = { ...process.env, NODE_OPTIONS: '' };
  execFileSync('npm', sameDependencies ? ['run', 'build'] : ['ci', '--include=dev'], { cwd: draft, env });
  renameSync(draft, root);
  return root;
}
