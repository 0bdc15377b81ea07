import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './command.js';

/** Copies the built package into `folder`, replaces some text in it, and returns the folder. */
export function editedPackage(
  folder: string,
  edits: (readonly [file: string, before: string, after: string])[],
): string {
  for (const name of ['dist', 'analysis', 'clickhouse', 'consumers', 'package.json'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  for (const [file, before, after] of edits) {
    const text = readFileSync(join(folder, file), 'utf8');
    if (!text.includes(before)) throw new Error(`${file} no longer has the text to replace: ${before}`);
    writeFileSync(
      join(folder, file),
      text.replace(before, () => after),
    );
  }
  return folder;
}
