// The flags that a message advises. They are to be pasted into a shell, and to work as they stand.
import { columnKey } from '../decode/layouts/columns.js';
import { flag } from '../support/shell.js';

/** By field, the keys of the columns that may hold it, likeliest first. */
const HINTS: Record<string, RegExp[]> = {
  block_number: [/(?:block|blk|header).*(?:number|height|num|no|nr)$/, /height$/, /block(?:id)?$/],
  block_timestamp: [/(?:block|header).*(?:time|date)/, /timestamp|^ts$/, /time|date(?!d)|(?:ed|ion)at$/],
  value: [/raw.*(?:value|amount)|(?:value|amount).*(?:raw|lossless)/, /(?:amount|quantity|value|qty|delta)$/],
  from_address: [/^from|from(?:address|addr|hash)?$/, /sender|^src|^source/],
  to_address: [/^to(?!ken|tal|pic)|to(?:address|addr|hash)?$/, /recipient|receiver|^dst|^dest|^target/],
  token_address: [/(?:token|contract|asset).*(?:address|addr|hash)/, /^(?:address|token|contract)$/],
  transaction_hash: [/(?:tx|transaction).*(?:hash|id)$/],
  log_index: [/(?:log|event|evt).*(?:index|idx|offset|number|position)$/],
  token_id: [/tokenid$/],
  gas_used: [/gas.*(?:used|spent)$/],
  number: [/(?:number|height)$/],
  miner: [/miner|proposer|coinbase|beneficiary|validator|relayedby/],
  timestamp: [/time|date/],
  day: [/date|day|time/],
  usd: [/usd|close/, /price|rate|value/],
  address: [/address|addr$|wallet|account/],
};

/** The name among `names` that is likeliest to hold a field. */
export function hintFor(field: string, names: string[]): string | undefined {
  const leaves = names.filter((name) => !names.some((other) => other.startsWith(`${name}.`)));
  return HINTS[field]?.map((hint) => leaves.find((name) => hint.test(columnKey(name)))).find(Boolean);
}

/** A sentence that maps each field which one of the unread `names` seems to hold. Empty if none does. */
export function hintedMaps(fields: string[], names: string[]): string {
  const pairs: [string, string][] = [];
  for (const field of fields) {
    const free = names.filter((name) => !pairs.some(([, taken]) => taken === name));
    const name = hintFor(field, free);
    if (name) pairs.push([field, name]);
  }
  if (pairs.length === 0) return '';
  const guesses = pairs.map(([field, name]) => `${name} is the ${field}`).join(' and ');
  return `If ${guesses}, add ${pairs.map((pair) => flag('map', pair.join('='))).join(' ')}.`;
}

/** What to do about the fields that a source lacks. `wanted` are mapped too where a column seems to hold them. */
export function adviceForLacked(lacked: string[], names: string[], wanted: string[] = []): string {
  const unhinted = lacked.filter((field) => !hintFor(field, names));
  const rest = unhinted.map((field) => `--map ${field}=COLUMN`).join(' ');
  return [
    hintedMaps([...lacked, ...wanted], names),
    rest && `If another column has what is missing, add ${rest}.`,
    'Otherwise export it again.',
  ]
    .filter(Boolean)
    .join(' ');
}
