import type { ParseState } from './conventions.js';
import { readInteger, unwrap } from './spellings.js';

export const UNITS = ['wei', 'gwei', 'ether'] as const;
export type Unit = (typeof UNITS)[number];

const DECIMALS: Record<Unit, number> = { wei: 0, gwei: 9, ether: 18 };

/** "ETH", "Gwei". */
export function unitNamed(word: string): Unit | undefined {
  const name = word.trim().toLowerCase();
  return name === 'eth' ? 'ether' : UNITS.find((unit) => unit === name);
}

/** The unit that a column's key states, as `valueeth` and `gaspricegwei` do. */
export function unitOfColumn(key: string): Unit | undefined {
  if (/^gwei|gwei$/.test(key)) return 'gwei';
  if (/^wei|wei$|^value(?:string|binary|preciseraw)$/.test(key)) return 'wei';
  return /^eth|eth(?:er)?$/.test(key) ? 'ether' : undefined;
}

/** An amount's number, and the unit that is written after it. */
export function splitAmount(text: string): [number: string, unit: Unit | undefined] {
  const amount = unwrap(text);
  const word = /(?:g?wei|eth(?:er)?)$/i.exec(amount)?.[0] ?? '';
  return [amount.slice(0, amount.length - word.length).trimEnd(), unitNamed(word)];
}

/** Wei, from an amount that is in `unit` unless it names its own. Text that is no amount comes back unchanged. */
export function readAmount(text: string, state: ParseState, unit: Unit = 'wei'): string {
  const [number, own] = splitAmount(text);
  const wei = readInteger(number, state, DECIMALS[own ?? unit]);
  return /^\d+$/.test(wei) ? wei : text;
}
