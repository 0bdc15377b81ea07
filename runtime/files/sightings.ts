// What a watch remembers of each file from one look to the next, which decides when it is read.
import type { Outcome } from '../../producers/backfill.js';
import type { Source } from '../../producers/sources/source.js';
import type { Motion, Tail } from '../../producers/sources/tail.js';
import { UsageError } from '../../support/errors.js';

/** A file that has not changed for this long is taken to be finished. Nor is a file left waiting for longer. */
const STILL_MS = 60_000;

/** The names under which a file is written before it is renamed. */
const DRAFT = /(?:\.(?:te?mp|part|partial|crdownload|inprogress|_COPYING_|sw[px])|~)$/i;

interface Sighting {
  version: string | undefined;
  /** When it last changed, in Unix milliseconds. */
  changedAt: number;
  /** What this version must be to be read again. Absent when it is done with. */
  awaits?: Motion;
  /** Since when it has been left for being written. */
  waitingSince?: number;
  /** It is read again once this block has a time. */
  lackedBlock?: number;
  /** The first line of its last fault. */
  reported?: string;
}

const AT_REST: Motion[] = ['changing', 'paused', 'still'];

export class Sightings {
  #byPath = new Map<string, Sighting>();

  /** Takes a listing, and gives each file in it its tail. `due` are those that may have something to send. */
  update(listed: Source[]): { all: Source[]; due: Set<Source> } {
    const [before, now] = [this.#byPath, Date.now()];
    const [all, due] = [[] as Source[], new Set<Source>()];
    this.#byPath = new Map();
    for (const found of listed) {
      const { name, path, version } = found;
      if (!path)
        throw new UsageError(
          `--watch cannot look again at ${name}, which is no file.`,
          'A pipe is read as it comes without --watch.',
        );
      if (this.#byPath.has(path) || (found.found && DRAFT.test(name))) continue;
      const earlier = before.get(path);
      const hasChanged = !earlier || earlier.version !== version;
      // An object on S3 appears whole.
      const changedAt = Math.min(found.changedAt ?? 0, now);
      const sighting: Sighting = hasChanged
        ? { ...earlier, version, changedAt, awaits: 'changing', lackedBlock: undefined }
        : earlier;
      this.#byPath.set(path, sighting);
      const isRestless = hasChanged && now - (sighting.waitingSince ?? now) < STILL_MS;
      const motion = now - sighting.changedAt >= STILL_MS ? 'still' : isRestless ? 'changing' : 'paused';
      const source = tailed(found, motion, sighting, hasChanged);
      all.push(source);
      if (sighting.awaits && AT_REST.indexOf(motion) >= AT_REST.indexOf(sighting.awaits)) due.add(source);
    }
    return { all, due };
  }

  lackedBlockOf({ path }: Source): number | undefined {
    return this.#byPath.get(path!)!.lackedBlock;
  }

  /** For a file that is not read until it has paused. */
  leave({ path }: Source): void {
    const sighting = this.#byPath.get(path!)!;
    sighting.awaits = 'paused';
    sighting.waitingSince ??= Date.now();
  }

  /** With no outcome, the file needed no sending. */
  settle(source: Source, outcome?: Outcome): void {
    const { motion, isHeld, isUnread } = source.tail!;
    const sighting = this.#byPath.get(source.path!)!;
    if (outcome?.faults.includes('paused')) return this.leave(source);
    const awaitsEnd = outcome?.faults.includes('still') || (isHeld && motion !== 'still');
    sighting.awaits = isUnread ? 'changing' : awaitsEnd ? 'still' : undefined;
    sighting.waitingSince = undefined;
    sighting.lackedBlock = outcome?.isSent ? undefined : outcome?.lackedBlock;
    if (outcome?.faults.length === 0) sighting.reported = undefined;
  }
}

function tailed(source: Source, motion: Motion, sighting: Sighting, isNew: boolean): Source {
  const tail: Tail = {
    motion,
    isNews(message) {
      const [earlier, [line]] = [sighting.reported, message.split('\n')];
      return (sighting.reported = line) !== earlier;
    },
  };
  const unread = (error: unknown): unknown => {
    tail.isUnread = true;
    // It may have been replaced or deleted since it was listed. If not, the next look meets the same fault.
    if (isNew) tail.motion = 'changing';
    return error;
  };
  const { slice } = source;
  async function* open(): AsyncGenerator<Buffer> {
    let bytes = 0;
    try {
      for await (const buffer of source.open()) yield ((bytes += buffer.length), buffer);
    } catch (error) {
      throw unread(error);
    }
    // It has changed since it was listed.
    if (bytes !== source.size) tail.motion = 'changing';
  }
  return {
    ...source,
    tail,
    open,
    slice:
      slice &&
      ((start, end) => slice(start, end).catch((error: unknown) => Promise.reject(unread(error) as Error))),
  };
}
