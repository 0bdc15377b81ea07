// JSON that holds records without an object for each.
import type { Skipped } from '../../decode/layouts/columns.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Layout } from '../../decode/layouts/layouts.js';
import { knownChain } from '../../schemas/values/chains.js';
import { WeirError } from '../../support/errors.js';
import type { JsonText } from './json-scan.js';

type Members = (JsonText & { key: string })[];

const ADDRESS = /^"?0x[0-9a-f]{40}"?$/i;

/** Keys that say only that a list follows. */
const NO_NAME =
  /^$|^[^. ]*(?:list|address(?:es)?|addrs|data|results?|items|entries|scams|labels|accounts|wallets|contracts)$/i;

/**
 * The records that an address, a list of addresses or a map from address to name stands for, if it is one. A list's
 * `key`, such as a site, names its addresses.
 */
export function bareRecords(
  value: JsonText,
  members: Members,
  key: string,
  dataset?: Dataset,
): JsonText[] | undefined {
  const bare = dataset && definitionOf(dataset).bare;
  if (!bare) return undefined;
  const items = value.text.startsWith('"') ? [value] : members;
  if (!value.text.startsWith('{')) {
    // What is no address among addresses is then refused, or counted, as one.
    const isList = value.text.startsWith('"') || items.some(({ text }) => ADDRESS.test(text));
    if (!isList || !items.every(({ text }) => /^"\w{25,}"$|^"0x/i.test(text))) return undefined;
    const about = knownChain(key) ? 'chain' : !NO_NAME.test(key) && bare.value;
    const more = about ? `,"${about}":"${key}"` : '';
    return items.map(({ text, line }) => ({ text: `{"${bare.item}":${text}${more}}`, line }));
  }
  if (!bare.value || !members.some(({ key }) => ADDRESS.test(key))) return undefined;
  if (members.some(({ text }) => text.startsWith('{'))) return undefined;
  return members.map(({ key, text, line }) => ({
    text: `{"${bare.item}":"${key}"${text.startsWith('"') ? `,"${bare.value}":${text}` : ''}}`,
    line,
  }));
}

/** Stops at a table that was written column by column, as pandas does by default, or split from its header. */
export function refuseColumnar(members: Members, kind: Layout | Skipped | undefined, source: string): void {
  const keys = members.map(({ key }) => key);
  const isSplit =
    keys.includes('columns') && keys.includes('data') && members.every(({ text }) => text.startsWith('['));
  const mayList = kind && 'dataset' in kind && definitionOf(kind.dataset).expand;
  const isByColumn =
    kind &&
    members.length > 1 &&
    members.every(({ text }) =>
      (mayList ? /^\{\s*"\d+"\s*:\s*[^{\s]/ : /^(?:\{\s*"[^"]*"\s*:\s*[^{[\s]|\[\s*[^{\s\]])/).test(text),
    );
  if (isSplit || isByColumn) {
    throw new WeirError(
      `${source} has a table with no object for each row, as pandas writes JSON by default.`,
      "Write it with to_json(orient='records'), or as CSV.",
    );
  }
}
