import type { Resumption, Tail } from './tail.js';

/** Bytes with a name: a file, an S3 object or standard input. */
export interface Source {
  name: string;
  /** Its absolute path or URL. Absent for what cannot be read twice. */
  path?: string;
  /** Of a file on disk, in Unix milliseconds. */
  changedAt?: number;
  /** Set in a watch. */
  tail?: Tail;
  resumption?: Resumption;
  /** In bytes, when known. */
  size?: number;
  /** Changes whenever the content does. Absent for what cannot be read twice. */
  version?: string;
  /** True when a folder, glob or prefix led here, and the user did not name it. */
  found?: boolean;
  /** True for a pipe: it may pause for any time, and what has been read from it cannot be read again. */
  live?: boolean;
  open(): AsyncIterable<Buffer>;
  /** Bytes from `start` up to `end`, where the source allows that. */
  slice?: (start: number, end: number) => Promise<Buffer>;
}

/** Hidden files, and the markers that Spark and Hadoop leave beside data. */
export function isClutter(relativePath: string): boolean {
  return relativePath
    .split('/')
    .some((part) => /^(?:\.|_(?:SUCCESS|temporary|committed|started|metadata|_MACOSX))/.test(part));
}

/** Puts part-2 before part-10. */
export const byName = new Intl.Collator('en', { numeric: true }).compare;
