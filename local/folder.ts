import { statSync } from 'node:fs';

/** The same by whatever path or link a folder is reached, and another for a copy. Undefined if there is none. */
export function folderId(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}
