// A full disk can leave the record of a mutation empty: see disk-guard.ts.
import { rmSync, statSync } from 'node:fs';
import { globSync } from 'tinyglobby';

/**
 * For before a start, which an empty record of a mutation would fail. Whoever asked for that mutation was cut off,
 * and the repair asks again.
 */
export function dropEmptyMutations(folder: string): void {
  for (const path of globSync('data/store/*/*/mutation_*.txt', { cwd: folder, absolute: true }))
    if (statSync(path).size === 0) rmSync(path);
}
