// What the readers and a watch tell each other of a file that may still be being written.
import type { Counts } from '../../support/counts.js';
import { WeirError } from '../../support/errors.js';

/** `changing`: it differs from the last look's. `paused`: it does not. `still`: it is taken to be finished. */
export type Motion = 'changing' | 'paused' | 'still';

/** Where an earlier run stopped in a file that has grown since. */
export interface Resumption {
  /** The first line that was not sent. */
  line: number;
  /** The run that sent the file's first lines. */
  run: string;
  /** What was skipped above that line, and has been counted. */
  skipped: Counts;
}

export interface Tail {
  motion: Motion;
  /** Whether a fault of the file has not been reported before. */
  isNews(message: string): boolean;
  /** The readers set this for a file of lines: the first line that they did not give. */
  nextLine?: number;
  /** They set this when they have held back the file's end, which may be cut. */
  isHeld?: boolean;
  /** And this when they have given a last line that has no line end. */
  isOpen?: boolean;
  /** Its bytes could not be had, which says nothing of its content. */
  isUnread?: boolean;
}

/** The file cannot be read until it is at rest. */
export class NotReady extends WeirError {
  constructor(readonly awaits: Exclude<Motion, 'changing'>) {
    super('It is still being written.');
  }
}

/** For a format of which a beginning cannot be read by itself. */
export function requireRest(tail: Tail | undefined, motion: NotReady['awaits'] = 'paused'): void {
  if (tail && tail.motion !== motion && tail.motion !== 'still') throw new NotReady(motion);
}
