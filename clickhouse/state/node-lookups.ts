// Which addresses `weir follow` has asked a node about. All are 0x and 40 hex digits in lower case.
import { PATCH_DELETE } from '../server.js';
import type { Store } from '../store.js';

const ANSWERS = ['account', 'contract', 'created'] as const;

export interface Lookup {
  address: string;
  /** The block that led to it. */
  block: number;
  /** `created` needed no asking. */
  answer: (typeof ANSWERS)[number];
}

/** Addresses in one query, whose text has a limit. */
const ADDRESSES_AT_ONCE = 4000;
const ROW_BYTES = 25;

/** Those of `addresses` that a query finds. It is given some of them as an SQL list of hex with no prefix. */
async function among(
  store: Store,
  addresses: string[],
  queryOf: (list: string) => string,
  params: Record<string, number>,
): Promise<Set<string>> {
  const known = new Set<string>();
  for (let at = 0; at < addresses.length; at += ADDRESSES_AT_ONCE) {
    const digits = addresses.slice(at, at + ADDRESSES_AT_ONCE).map((address) => address.slice(2));
    const rows = await store.head.rows<{ known: string }>(queryOf(`['${digits.join("','")}']`), { params });
    for (const row of rows) known.add(row.known);
  }
  return known;
}

/**
 * Those that need no asking about, for a follower that is about to send the blocks from `next` on. One that had no code
 * is asked about again if it `isCalled` with input, as a wallet can be paid before it is deployed.
 */
export function knownAddresses(
  store: Store,
  addresses: string[],
  next: number,
  isCalled: boolean,
): Promise<Set<string>> {
  const queryOf = (list: string): string =>
    store.sql('clickhouse/state/sql/known_addresses.sql', { addresses: list });
  return among(store, addresses, queryOf, { next, is_called: Number(isCalled) });
}

/** Those that are stored as tokens, from no block or one before `block`. */
export function knownTokens(store: Store, addresses: string[], block: number): Promise<Set<string>> {
  const queryOf = (list: string): string =>
    `SELECT '0x' || lower(hex(address)) AS known FROM ${store.everywhere('raw_tokens')}
    WHERE address GLOBAL IN (SELECT toFixedString(unhex(arrayJoin(${list})), 20))
      AND ifNull(block_number < {block:UInt32}, true)`;
  return among(store, addresses, queryOf, { block });
}

export async function noteLookups({ head }: Store, lookups: Lookup[]): Promise<void> {
  if (lookups.length === 0) return;
  const rows = Buffer.alloc(lookups.length * ROW_BYTES);
  for (const [index, { address, block, answer }] of lookups.entries()) {
    const at = index * ROW_BYTES;
    rows.write(address.slice(2), at, 'hex');
    rows.writeInt8(ANSWERS.indexOf(answer), rows.writeUInt32LE(block, at + 20));
  }
  await head.upload('INSERT INTO log_lookups (address, block, answer) FORMAT RowBinary', [rows]);
}

/** The contracts that blocks from `block` on led to, and that no source but `source` has named. */
export async function foundSince(store: Store, block: number, source: string): Promise<string[]> {
  const rows = await store.head.rows<{ found: string }>(store.sql('clickhouse/state/sql/found_since.sql'), {
    params: { block, source },
  });
  return rows.map(({ found }) => found);
}

export function forgetSince({ head }: Store, block: number): Promise<void> {
  return head.run('DELETE FROM log_lookups WHERE block >= {block:UInt32}', {
    params: { block },
    settings: PATCH_DELETE,
  });
}
