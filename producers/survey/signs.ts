// What shows that a row must not count as it stands, in a column of any name: a word among its values, or a flag's name.
import { knownChain } from '../../schemas/values/chains.js';
import { REMOVED_NAME, REMOVED_WORD, STANDING_NAME, wordOf } from '../../schemas/values/marks.js';
import { canonical } from '../../schemas/values/spellings.js';

export interface Sign {
  name: 'removed' | 'unmined' | 'inner' | 'failed';
  /** Follows "may say". */
  subject: string;
  /** Values, as wordOf gives them. */
  word: RegExp;
  /** Keys of flags that are true for such a row, and that are false for one. */
  isSetFor: RegExp;
  isClearFor: RegExp;
}

export const SIGNS: Sign[] = [
  {
    name: 'removed',
    subject: 'which records were taken back',
    word: REMOVED_WORD,
    isSetFor: REMOVED_NAME,
    isClearFor: STANDING_NAME,
  },
  {
    name: 'unmined',
    subject: 'which records were never mined',
    word: /^(?:pending|queued|dropped|replaced|droppedreplaced|unconfirmed|unmined|notmined|(?:in)?mempool|evicted|simulated|notincluded)$/,
    isSetFor: /pending|queued|dropped|replaced|unconfirmed|unmined|evicted|simulat/,
    isClearFor: /(?:mined|included|confirmed|landed|executed|onchain|inblock)$/,
  },
  {
    name: 'inner',
    subject: 'which records are calls inside a transaction',
    word: /^(?:(?:internal|inner|nested|sub)(?:call|tx|txn|transaction|transfer)|internal|inner|(?:delegate|static)call|callcode|suicide|selfdestruct|trace)$/,
    isSetFor: /(?:internal|inner|nested|subcall|child)(?:tx|txn|transaction|transfer|call)?$/,
    isClearFor: /toplevel|(?:root|outer)(?:call|tx)|^is(?:root|external)$/,
  },
  {
    name: 'failed',
    subject: 'which records failed',
    word: /^(?:fail(?:ed|ure)?|error(?:ed)?|(?:execution)?revert(?:ed)?|outofgas|unsuccessful|aborted|badinstruction)$/,
    isSetFor: /fail|error|revert|abort|unsuccess/,
    isClearFor: /success|succeed|^(?:is)?ok$|status$/,
  },
];

/** Columns of free words. A method may be called `delete`, and a token `Polygon`. */
const FREE_TEXT =
  /method|function|selector|symbol|ticker|label|tag$|memo|note|comment|descr|(?:token|contract|asset|event|from|to|^)name$/;
/** A transaction may have a flag about what happened inside it. */
const ABOUT_CONTENTS = /^(?:has|contains|any|num)(?!been).*(?:internal|inner|nested|child|sub)|errorin/;

/** Whether a cell says that its row is what the sign is about. */
export function isMarked({ word, isSetFor, isClearFor }: Sign, key: string, text: string): boolean {
  if (ABOUT_CONTENTS.test(key) || FREE_TEXT.test(key)) return false;
  if (word.test(wordOf(text))) return true;
  const isSet = isSetFor.test(key);
  if (!isSet && !isClearFor.test(key)) return false;
  return canonical('flag', text, {}) === (isSet === /^(?:is)?(?:not|non(?!canon))/.test(key) ? '0' : '1');
}

/** The short names of coins and common words are left out, since they turn up in other columns. */
export function namesChain(text: string): boolean {
  return knownChain(text) !== undefined && !/^(?:eth|erc.?20|bep.?20|op|opt|pol|etc|base|arb)$/i.test(text);
}

export function isStandard(text: string): boolean {
  return /^(?:erc|eip)[-_ ]?(?:20|721|1155)$/i.test(text);
}

export function isFreeText(key: string): boolean {
  return FREE_TEXT.test(key);
}

/** Whether one value, seen alone, makes its column worth a look. A failure is left out: in a wrapper it is the request's. */
export function showsSign(key: string, text: string): boolean {
  if (FREE_TEXT.test(key)) return false;
  const isSigned = SIGNS.some((sign) => sign.name !== 'failed' && isMarked(sign, key, text));
  return isSigned || namesChain(text) || isStandard(text);
}
