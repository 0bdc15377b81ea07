import type { Kind } from './fields.js';
import type { ParseState } from './conventions.js';
import { readTime } from './times.js';

const ABSENT = /^(?:|null|none|nil|nan|nat|n\/?a|#n\/a|<na>|<nil>|<null>|undefined|\\n|-)$/i;
const TRUE = /^(?:1|1\.0+|0x0*1|t|true|y|yes|ok|success|successful|succeeded|wahr|vrai|verdadero)$/i;
const FALSE = /^(?:0|0\.0+|0x0+|f|false|n|no|fail|failed|failure|error|reverted|falsch|faux|falso)$/i;

/** Takes off what a spreadsheet or a typist puts around a value. */
export function unwrap(text: string): string {
  return text.trim().replace(/^="(.*)"$|^'(.*?)'?$/s, '$1$2');
}

/** A decimal number with its separators resolved: digits, perhaps a point, perhaps an exponent. */
function plainDecimal(text: string, state: ParseState): string {
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(text)) {
    if (!state.decimalMark) {
      state.unsettled = 'decimalMark';
      return '';
    }
    return text.includes(state.decimalMark) ? text.replace(',', '.') : text.replace(/[.,]/, '');
  }
  const grouped = /^[1-9]\d{0,2}([.,'’_\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(text);
  return (grouped ? text.replaceAll(grouped[1]!, '') : text).replace(',', '.');
}

/**
 * The whole number that `text` spells, times 10^`scale`, by moving digits: no float is involved.
 * Text that is no such number comes back unchanged, for validation to refuse.
 */
export function readInteger(text: string, state: ParseState, scale = 0): string {
  if (/^0x[0-9a-f]{1,64}$/i.test(text)) return (BigInt(text) * 10n ** BigInt(scale)).toString();
  if (text.length > 200) return text;
  const parts = /^(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(
    plainDecimal(text.replace(/^\+/, ''), state),
  );
  if (!parts) return text;
  const [, whole = '', fraction = '', exponent] = parts;
  const digits = whole + fraction;
  const point = Math.max(whole.length + Number(exponent ?? 0) + scale, 0);
  if (/[1-9]/.test(digits.slice(point))) return text;
  if (exponent !== undefined && /[1-9]/.test(digits)) state.rounded = true;
  return digits.slice(0, point).padEnd(point, '0').replace(/^0+/, '') || '0';
}

function readHex(text: string, kind: Kind): string {
  if (/^(?:0X|\\x)/.test(text)) return `0x${text.slice(2)}`;
  if (text === '0x' && kind !== 'bytes') return '';
  const length = { address: 40, hash: 64 }[kind as string] ?? text.length;
  return text.length === length && /^[0-9a-f]+$/i.test(text) ? `0x${text}` : text;
}

/** `text` in the canonical form of its kind, if it is a known spelling of one. */
export function canonical(kind: Kind, text: string, state: ParseState): string {
  if (kind === 'text') return /^(?:null|NULL|\\N)$/.test(text.trim()) ? '' : text.trim();
  const value = unwrap(text);
  if (ABSENT.test(value)) return '';
  switch (kind) {
    case 'uint32':
    case 'uint64':
    case 'uint128':
    case 'uint256':
      return readInteger(value, state);
    case 'seconds':
      return readTime(
        /^(?:0x[0-9a-f]+|[\d.,'\s]+(?:e\+?\d+)?)$/i.test(value) ? readInteger(value, state) : value,
        state,
      );
    case 'flag':
      return TRUE.test(value) ? '1' : FALSE.test(value) ? '0' : value;
    case 'standard':
      return value.replace(/^(?:erc|eip)?[-_ ]?(20|721|1155)$/i, 'erc$1');
    case 'selectors':
      return value
        .replace(/[[\]{}'"]/g, '')
        .split(/[\s,;|]+/)
        .filter(Boolean)
        .join(',')
        .toLowerCase();
    default:
      return readHex(value, kind);
  }
}
