// What a result's values mean. Numbers are handled as text, since a float has too few digits for wei.
import { isNumberType, textOf } from '../../../support/csv.js';
import type { Column } from './model.js';

const DECIMAL = /^(-?)(\d+)(?:\.(\d+))?$/;

/**
 * By its name, as in `received_wei` or `sum(value)`. A token's `value` is no wei, so that name counts only in a query that
 * says nothing of tokens.
 */
export function isWei({ name, type }: Column, query: string): boolean {
  const column = name.replace(
    /^(?:sum|min|max|avg|median|any)(?:If)?\((?:\w+\.)?(\w+)(?:\)|, .*\))$/is,
    '$1',
  );
  const isKnown = /^(?:\w+_)?(?:wei|gas_price|fee_per_gas)$/.test(column);
  return isNumberType(type) && (isKnown || (column === 'value' && !/token/i.test(query)));
}

/** `-1500000000000000001` gives `-1.500000000000000001`. An average is a float, and is divided as one. */
export function inEther(wei: unknown): unknown {
  if (typeof wei === 'number' && !Number.isSafeInteger(wei)) return wei / 1e18;
  const [, sign, whole, fraction = ''] = DECIMAL.exec(textOf(wei)) ?? [];
  if (whole === undefined) return wei;
  const digits = whole.padStart(19, '0');
  return `${sign}${digits.slice(0, -18)}.${digits.slice(-18)}${fraction}`.replace(/\.?0*$/, '');
}

/** Every digit, with commas between the thousands of a long number. */
export function withCommas(text: string): string {
  return text.replace(/^-?\d{5,}/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ','));
}

/** Nulls come first. Integers and decimals are compared by all of their digits. */
export function compare(a: unknown, b: unknown, { type }: Column): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  const texts = [textOf(a), textOf(b)] as const;
  if (!isNumberType(type)) return texts[0].localeCompare(texts[1], 'en');
  if (type.includes('Float')) {
    const [x, y] = texts.map((text) => Number(text.replace('inf', 'Infinity')));
    return x! < y! ? -1 : Number(x! > y!);
  }
  // A decimal has at most 76 places.
  const [x, y] = texts.map((text) => {
    const [whole, fraction = ''] = text.split('.');
    return BigInt(whole + fraction.padEnd(76, '0'));
  });
  return x! < y! ? -1 : Number(x! > y!);
}

/** The dashboard for an address or a transaction's hash, such as `address`. A block's hashes have none. */
export function subjectOf(text: string, { name }: Column, query: string): string | undefined {
  if (/^0x[0-9a-f]{40}$/i.test(text)) return name === 'token_address' ? 'token' : 'address';
  const isOfBlock =
    /block|parent|root|uncles/.test(name) || (name === 'hash' && /\bfrom\s+blocks\b/i.test(query));
  return /^0x[0-9a-f]{64}$/i.test(text) && /hash|tx|transaction/i.test(name) && !isOfBlock
    ? 'transaction'
    : undefined;
}
