// Decides what to send of each source: nothing, its new lines, or all of it.
import type { FileEntry } from '../../clickhouse/state/loaded-files.js';
import { fileIdOf, outputsOf, sourceKey } from '../../producers/sources/keys.js';
import type { ReadOptions } from '../../producers/chunk.js';
import type { Source } from '../../producers/sources/source.js';
import type { Resumption } from '../../producers/sources/tail.js';
import { holdsAny } from '../sources.js';
import { hasOnlyGrown } from './growth.js';
import type { KnownEntry, Ledger } from './ledger.js';

export interface Policy {
  /** Whether what the journal has as sent is left out. */
  skips: boolean;
  /** Whether a file is sent again to be rid of the rows of its earlier versions. */
  syncs: boolean;
}

export interface Step {
  source: Source;
  /** Absent for a source that cannot be read twice. */
  id?: Pick<FileEntry, 'file' | 'key'>;
  earlier?: KnownEntry;
  /** It is not sent. */
  isLoaded: boolean;
  resumption?: Resumption;
}

/** Names the options alone. */
export function readingOf(options: ReadOptions): string {
  return sourceKey({ version: 'any' }, options)!;
}

/** Whether rows may be stored that only another version of the file has. */
export function isStale({ id, earlier, resumption }: Step): boolean {
  return earlier !== undefined && (earlier.stale || (!resumption && ![id!.key, ''].includes(earlier.key)));
}

async function decide(
  step: Step,
  ledger: Ledger,
  options: ReadOptions,
  { skips, syncs }: Policy,
): Promise<void> {
  const { source, id, earlier } = step;
  if (!id || !earlier || !skips || (syncs && earlier.stale)) return;
  const { key, state, mark, unknown, isReleased } = earlier;
  if (unknown && (await holdsAny(source, options, unknown))) return;
  step.isLoaded = state === 'whole' && key === id.key;
  if (step.isLoaded && (unknown ?? isReleased)) ledger.note(earlier);
  // Of a version that was being sent, lines past the mark may be stored, and nothing says what those were.
  if (step.isLoaded || !source.tail || !mark || (state === 'sending' && key !== id.key)) return;
  // A fault in reading is reported when the file is sent.
  if (await hasOnlyGrown(source, mark, readingOf(options)).catch(() => false)) step.resumption = mark;
}

/**
 * Equal rows with no hash are numbered across the parts of an output. A part that changes can so change the numbers
 * in the others, and all are sent again.
 */
function keepNumbering(parts: Step[]): void {
  const changed = parts.some(
    ({ id, earlier, isLoaded }) => !isLoaded && earlier && ![id!.key, ''].includes(earlier.key),
  );
  const resumed = parts.some(({ resumption }) => resumption);
  if (parts.length < 2 || !(changed || resumed) || !parts.some(({ earlier }) => earlier?.hashless)) return;
  for (const part of parts) [part.isLoaded, part.resumption] = [false, undefined];
}

export async function planSources(
  sources: Source[],
  ledger: Ledger,
  options: ReadOptions,
  policy: Policy,
): Promise<Step[]> {
  const steps = sources.map((source): Step => {
    const [file, key] = [fileIdOf(source), sourceKey(source, options)];
    return { source, id: file && key ? { file, key } : undefined, isLoaded: false };
  });
  await ledger.adoptReleased(new Map(steps.flatMap(({ id }) => (id ? [[id.file, id.key]] : []))));
  for (const step of steps) {
    step.earlier = step.id && ledger.entryOf(step.id.file);
    await decide(step, ledger, options, policy);
  }
  outputsOf(steps, ({ source }) => source).forEach(keepNumbering);
  return steps;
}
