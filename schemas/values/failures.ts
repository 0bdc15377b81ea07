// Whether a transaction failed, from the columns that say so the other way round from a status.
import { canonical } from './spellings.js';

/** Columns that are true for a failure. */
const FLAGS = /^(?:tx|transaction|receipt)?(?:(?:is|has)?(?:failed|reverted)|(?:is|has)error)$/;
/** Columns that are empty for a success, and otherwise say what went wrong. */
const MESSAGES =
  /^(?:tx|transaction|receipt)?(?:err(?:or)?(?:code|message|msg|reason)?|(?:fail|failure|revert)reason)$/;

const SUCCESS =
  /^(?:ok|success(?:ful)?|succeeded|no error|confirmed|mined|included|finali[sz]ed|executed|completed?)$/i;

export function isFailureColumn(key: string): boolean {
  return FLAGS.test(key) || MESSAGES.test(key);
}

/** The status that a failure column gives: 1, 0, '' if it does not say, or else its text, to be refused. */
export function statusFromFailure(text: string, key: string): string {
  if (SUCCESS.test(text.trim())) return '1';
  if (/fail|error|revert|out of gas|invalid|bad (?:jump|instruction)/i.test(text)) return '0';
  const failed = canonical('flag', text, {});
  if (failed === '' || failed === '0') return failed && '1';
  return failed === '1' || !FLAGS.test(key) ? '0' : text;
}

/** A status that can be read decides. Failing that, any column that tells of a failure does. */
export function statusFrom(status: string, failures: string[]): string {
  const stated = canonical('flag', status, {});
  if (stated === '0' || stated === '1') return stated;
  return failures.includes('0') ? '0' : (failures.find(Boolean) ?? stated);
}
