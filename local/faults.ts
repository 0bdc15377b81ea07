// Why a data directory cannot be used, in words that say what to do.
import { accessSync, constants, existsSync, lstatSync, readdirSync, statfsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, messageOf, WeirError } from '../support/errors.js';

/** With less than this free, a disk counts as full. ClickHouse's own writes stop well before: see clickhouse.xml. */
export const LEAST_FREE_BYTES = 16 * 1024 * 1024;

const userName = (uid: number): string => (uid === 0 ? 'root' : `user ${uid}`);

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

export function freeBytes(path: string): number {
  const { bavail, bsize } = statfsSync(nearestExisting(path));
  return bavail * bsize;
}

/** The first file or folder, from `path` down, that belongs to another user and that this one cannot change. */
function findForeign(path: string): { path: string; uid: number } | undefined {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  if (!stat || stat.isSymbolicLink()) return undefined;
  try {
    if (stat.uid !== process.getuid?.()) accessSync(path, constants.R_OK | constants.W_OK);
  } catch (error) {
    return codeOf(error) === 'EACCES' ? { path, uid: stat.uid } : undefined;
  }
  for (const name of stat.isDirectory() ? readdirSync(path) : []) {
    const found = findForeign(join(path, name));
    if (found) return found;
  }
  return undefined;
}

/** For before a server starts, which could set aside as broken the data that it cannot read. */
export function refuseForeignFiles(dataDir: string, folder: string): void {
  const found = process.getuid?.() === 0 ? undefined : findForeign(folder);
  if (!found) return;
  const quoted = `'${dataDir.replaceAll("'", "'\\''")}'`;
  throw new WeirError(
    `${found.path} belongs to ${userName(found.uid)}, as it would after weir was run as that user, and you cannot change it.`,
    `Take the directory back with: sudo chown -R "$USER" ${quoted}`,
  );
}

/** A failure to start a server in `folder`, with its cause if that is the disk or the directory's rights. */
export function explainDirectory(error: unknown, dataDir: string, folder: string): unknown {
  const code = codeOf(error) ?? '';
  if (/^(?:EACCES|EPERM|EROFS)$/.test(code)) {
    if (existsSync(folder)) refuseForeignFiles(dataDir, folder);
    const uid = existsSync(dataDir) ? statSync(dataDir).uid : undefined;
    const whose = uid === undefined || uid === process.getuid?.() ? '' : ` belongs to ${userName(uid)}, and`;
    return new WeirError(
      `The data directory ${dataDir}${whose} cannot be written: ${messageOf(error)}`,
      'Name one that you can write to, with --data-dir or WEIR_DATA_DIR.',
    );
  }
  if (
    /^(?:ENOSPC|EDQUOT)$/.test(code) ||
    /No space left/.test(messageOf(error)) ||
    freeBytes(folder) < LEAST_FREE_BYTES
  ) {
    return new WeirError(
      `The disk that holds ${dataDir} is full.`,
      'Free some space, or move the directory and name it with --data-dir. Nothing that was stored is lost.',
      { cause: error },
    );
  }
  return error;
}
