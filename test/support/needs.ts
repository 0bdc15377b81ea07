import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { findKafka } from '#weir/local/kafka-jars.js';
import { canMount } from './disk.js';

/** tap's options for a test that needs something. Without it the test is skipped visibly, or in CI fails. */
function needs(missing: string | false): { skip?: string } {
  if (missing && process.env.CI) throw new Error(`CI must have everything: ${missing}`);
  return missing ? { skip: missing } : {};
}

export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

export function needsProgram(...names: string[]): { skip?: string } {
  return needs(!findProgram(...names) && `${names[0]} is not on the PATH`);
}

export async function needsKafka(): Promise<{ skip?: string }> {
  const found = await findKafka();
  return needs('missing' in found && `no Kafka: ${found.missing}`);
}

// Rights cannot be installed, so these two are skipped in CI as well.
export function needsRoot(): { skip?: string } {
  return process.getuid?.() === 0 ? {} : { skip: 'only root can act as another user' };
}

export function needsMounts(): { skip?: string } {
  return canMount() ? {} : { skip: 'this user may not mount a tmpfs' };
}

export function needsRealData(): { skip?: string } {
  return needs(
    !existsSync(realData('expected.json')) &&
      'WEIR_REAL_DATA does not name the folder of real data: see "Real data" in docs/contributing.md',
  );
}

export function realData(path = ''): string {
  return resolve(process.env.WEIR_REAL_DATA ?? '/nonexistent', path);
}
