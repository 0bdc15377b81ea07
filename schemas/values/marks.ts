// Whether a record was taken back, from the column in which an indexer marks that.
import { canonical } from './spellings.js';

const GONE = 'deleted|removed|orphan(?:ed)?|reorg(?:ed|ged|ani[sz]ed)?|retracted|rolledback|tombstoned?';
const OWNER = '(?:fivetran|peerdb|sdc|abcdc|cdc|row|record|log|event|tx|transaction|block)?';

/** Keys that can mean nothing else, such as `isdeleted` and `blockconsensus`. `liquidityremoved` is not one. */
const SURE_MARK = new RegExp(`^${OWNER}(?:is|was)?(?:(?:${GONE})(?:at|flag)?|canonical|consensus)$`);

/** Keys of flags that are true for a record that was taken back, and for one that stands. */
export const REMOVED_NAME =
  /delet|remov|orphan|reorg|retract|roll(?:ed)?back|tombston|void|stale|discard|purg|forked|uncled?$|obsolete|supersed|invalidated|noncanon|sidechain/;
export const STANDING_NAME = /(?<!non)canon|consensus|(?:main|best|longest)(?:chain|branch)/;

export const REMOVED_WORD = new RegExp(
  `^(?:${GONE}|delete|remove|undo|rollback|voided|stale|discarded|forked|uncle|noncanonical)$`,
);

/** "Non-canonical" as `noncanonical`. */
export function wordOf(text: string): string {
  return text.toLowerCase().replace(/[\s_-]+/g, '');
}

export function isSureMark(key: string): boolean {
  return SURE_MARK.test(key);
}

/** Undefined for text that is no flag, time or known word. `key` is the column's. */
export function isWithdrawn(key: string, text: string): boolean | undefined {
  const flag = canonical('flag', text, {});
  if (flag === '') return false;
  // ClickHouse's CollapsingMergeTree cancels a row with a sign of -1, and change feeds write d for a delete.
  if (/^(?:-1|d)$/i.test(flag) || REMOVED_WORD.test(wordOf(flag))) return true;
  if (key.endsWith('sign')) return false;
  const isInverted = STANDING_NAME.test(key) !== /^(?:is)?not/.test(key);
  if (flag === '0' || flag === '1') return (flag === '1') !== isInverted;
  // A column of times that cannot be null has the first day of its type where there is none.
  return /^(?:\d{4}-\d\d-\d\d|\d{5,})/.test(flag) ? !/^(?:0000|0001|1970)-/.test(flag) : undefined;
}
