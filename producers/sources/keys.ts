// The names under which sources are remembered. They are stored, so they never change.
import { hash } from 'node:crypto';
import { outputOf } from '../../decode/identity.js';
import type { ReadOptions } from '../chunk.js';
import type { Source } from './source.js';

/** Names a source's content and the way it was read. Absent for a source that cannot be read twice. */
export function sourceKey(
  source: Pick<Source, 'version'>,
  { dataset, dateOrder, decimalMark, encoding, map, units, timesKey, where, blockNumbers }: ReadOptions,
): string | undefined {
  // An option that is not given must leave the keys as they were.
  const overrides = [
    ...((map ?? units) ? [map, units] : []),
    ...(timesKey ? [timesKey] : []),
    ...(where ? [{ where }] : []),
    ...(blockNumbers === false ? ['unnumbered'] : []),
  ];
  return (
    source.version &&
    hash('sha256', JSON.stringify([source.version, dataset, dateOrder, decimalMark, encoding, ...overrides]))
  );
}

/** Names a file whatever it holds: 64 bits of the hash of its path, in decimal, and never 0. */
export function fileIdOf({ path }: Source): string | undefined {
  return path && String(hash('sha256', path, 'buffer').readBigUInt64BE() | 1n);
}

/** The items by the output that their sources are parts of. Most are an output by themselves. */
export function outputsOf<T>(items: T[], sourceOf: (item: T) => Source): T[][] {
  const outputs = new Map<string | Source, Map<string, T>>();
  for (const item of items) {
    const source = sourceOf(item);
    const name = outputOf(source.name);
    const key = name === source.name ? source : name;
    const parts = outputs.get(key) ?? new Map<string, T>();
    // A part that is named twice is not more rows of its output.
    if (!parts.has(source.name)) outputs.set(key, parts.set(source.name, item));
  }
  return Array.from(outputs.values(), (parts) => [...parts.values()]);
}
