import type { Envelope } from './envelope.js';

/** The choices that settle a value which can be read in two ways. */
export type Conventions = Pick<Envelope, 'dateOrder' | 'decimalMark'>;

/** Collects what was noticed while the values of one message were read. */
export interface Reading extends Conventions {
  /** Set when a value was left unread because this convention is not known. */
  unsettled?: keyof Conventions;
  /** Set when a value was in scientific notation. */
  rounded?: boolean;
}
