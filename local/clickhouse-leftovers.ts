// What a server that was ended at a full disk leaves behind, and that would fail its next start: see disk-guard.ts.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';

export function dropLeftovers(folder: string): void {
  // These may be what filled the disk, and the guard would end the server before it had cleared them itself.
  rmSync(join(folder, 'data/tmp'), { recursive: true, force: true });
  // Whoever asked for a mutation whose record is empty was cut off, and the repair asks again.
  for (const path of globSync('data/store/*/*/mutation_*.txt', { cwd: folder, absolute: true }))
    if (statSync(path).size === 0) rmSync(path);
}
