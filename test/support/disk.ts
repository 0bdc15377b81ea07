import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '#weir/support/errors.js';

const ROOMY = '8g';
const SPARE_BYTES = 2 ** 20;

/** A file system of the test's own, in memory, that can be filled. Mounting it takes root on Linux. */
export class SmallDisk {
  readonly path = mkdtempSync(join(tmpdir(), 'weir-disk-'));
  #topUp: NodeJS.Timeout | undefined;

  constructor() {
    try {
      execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${ROOMY}`, 'weir-test', this.path], {
        stdio: 'pipe',
      });
    } catch (error) {
      rmSync(this.path, { recursive: true });
      throw error;
    }
  }

  /** Makes it so small that this much is free, until `free`. */
  leave(bytes: number): void {
    const { blocks, bfree, bsize } = statfsSync(this.path);
    this.#resize(String((blocks - bfree) * bsize + bytes));
  }

  /** It stays full, also of what others free, until `free`. */
  fill(): void {
    this.leave(64 * SPARE_BYTES);
    const takeRest = (): void => {
      try {
        for (;;) appendFileSync(join(this.path, 'filler'), Buffer.alloc(SPARE_BYTES));
      } catch (error) {
        if (codeOf(error) !== 'ENOSPC') throw error;
      }
    };
    takeRest();
    this.#topUp = setInterval(takeRest, 100);
  }

  free(): void {
    clearInterval(this.#topUp);
    rmSync(join(this.path, 'filler'), { force: true });
    this.#resize(ROOMY);
  }

  close(): void {
    clearInterval(this.#topUp);
    execFileSync('umount', ['--lazy', this.path]);
    rmSync(this.path, { recursive: true });
  }

  #resize(size: string): void {
    execFileSync('mount', ['-o', `remount,size=${size}`, this.path]);
  }
}

export function canMount(): boolean {
  try {
    new SmallDisk().close();
    return true;
  } catch {
    return false;
  }
}
