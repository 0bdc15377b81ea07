import { isLosslessNumber, parse } from 'lossless-json';
import { ETHEREUM, knownChain } from '../../schemas/values/chains.js';

// A member's number that JSON.parse could round: a long one, or one with a fraction or an exponent.
const INEXACT_NUMBER = /("\s*:\s*)(-?\d+[.eE][\d.eE+-]*|-?\d{16,})/g;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);
}

/** Parses a JSON object, keeping every digit of its members' numbers. Throws on anything else. */
export function parseObject(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    // Quoting those numbers first is much quicker than a lossless parser. A match inside a string always
    // breaks the syntax, so it cannot change a value: it only sends the text to the slow parser.
    value = JSON.parse(text.replace(INEXACT_NUMBER, '$1"$2"'));
  } catch {
    JSON.parse(text);
    value = parse(text);
  }
  if (!isObject(value)) throw new SyntaxError('it is not an object');
  return value;
}

/** Whether a member's name, such as BSC, says that what it lists is on another chain. */
function isOtherChain(name: string): boolean {
  return (knownChain(name) ?? (/^[A-Z]{2,6}$/.test(name) ? name : ETHEREUM)) !== ETHEREUM;
}

/**
 * A member as the text of a field. A list, or lists by chain, become values with commas between them. Those of
 * another chain are marked with `other:`.
 */
export function memberText(value: unknown, depth = 0): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (isLosslessNumber(value)) return value.toString();
  if (depth >= 2) return '…';
  const text = Object.entries(value)
    .map(([name, item]) => {
      const items = memberText(item, depth + 1);
      return !Array.isArray(value) && isOtherChain(name) ? items.replace(/\b(?=0x)/gi, 'other:') : items;
    })
    .join(',');
  // The comma keeps [5] or {"wei": 5} from passing as the number 5.
  return text && depth === 0 ? `${text},,` : text;
}
