// Stored rows are found again by what these functions give, so their results never change.
import { hash } from 'node:crypto';
import type { Digest } from './datasets/definition.js';
import type { Row } from './fields.js';

/** What tells rows apart when they have no identity of their own. */
export function contentKey(row: Row, { of }: Digest): string {
  return of
    .map((name) => row[name])
    .join(',')
    .toLowerCase();
}

/** The identity of such a row, after `occurrence` equal ones in its source. */
export function digestOf(row: Row, digest: Digest, occurrence: number): string {
  return `0x${hash('sha256', `${contentKey(row, digest)},${occurrence}`)}`;
}

/** From 0, for the value of a dataset's shard key. */
export function shardOf(key: string, shards: number): number {
  if (shards === 1) return 0;
  return (key.startsWith('0x') ? parseInt(key.slice(-8), 16) : Number(key)) % shards;
}

/** Spark and Hadoop cut one output into parts, perhaps under `key=value` folders. Its parts share this name. */
export function outputOf(source: string): string {
  const part = /(?<=^|\/)((?:[^/=]+=[^/]*\/)*)part-(?:[mr]-)?\d+([^/]*)$/.exec(source);
  if (!part) return source;
  // What is left of the file's name is the job's id, which tells apart the runs that appended to one folder.
  return `${source.slice(0, part.index)}part${part[2]!.replace(/[-._]c\d{3}(?=\.|$)|_\d{5}(?=\.|$)/g, '')}`;
}
