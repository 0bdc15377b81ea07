import { setting } from './address.js';
import { byId } from './dom.js';
import { navigate, type Changes } from './links.js';
import type { Variable } from './model.js';

/** By the variable that takes them, how many hex digits are looked for. Its dashboard has the same name. */
const DIGITS: Record<string, number> = { address: 40, transaction: 64 };

function fits(variable: string, text: string): boolean {
  return new RegExp(`^ *(?:0x)?[0-9a-f]{${DIGITS[variable]}} *$`, 'i').test(text);
}

/** Fills the search box, which is where `typed` is typed. `changes` go with each search. */
export function showSearch(typed: Variable | undefined, changes: Changes): void {
  const input = byId<HTMLInputElement>('search');
  input.value = typed ? setting(`var-${typed.name}`) : '';
  input.form!.onsubmit = (event) => {
    event.preventDefault();
    const text = input.value.trim();
    const name = fits('transaction', text) ? 'transaction' : 'address';
    navigate({ ...changes, dashboard: `weir-${name}`, [`var-${name}`]: text });
  };
}

/** What to say in place of the panels while a typed variable has no valid value, or ''. */
export function promptFor({ name }: Variable): string {
  const text = setting(`var-${name}`);
  if (fits(name, text)) return '';
  if (text === '')
    return 'Type or paste an address or a transaction hash into the search box, or click an address in any table.';
  return `“${text}” cannot be looked up. An address is 0x and 40 hex digits, and a transaction hash is 0x and 64.`;
}
