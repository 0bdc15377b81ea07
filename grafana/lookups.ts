// Finds the rows of an address or a hash: in the look-up index up to its watermark, and in the raw rows after it.
// The index has an entry with a negative count for each row that was taken out, until a merge cancels the two.
import { sql } from './query.js';
import { IN_RANGE } from './range.js';

export type Indexed = 'transactions' | 'token_transfers' | 'traces';

/** The rows that some addresses sent or received. */
export interface Lookup {
  dataset: Indexed;
  side: 'from' | 'to';
  /** The condition that a column of an address's bytes is one of them. */
  isOwn: (column: string) => string;
  /** The same for one side of a raw row, which is there as `_bytes` and as `_address`. The Bloom filter is on the second. */
  isOwnRow: (side: Lookup['side']) => string;
}

const withWatermark = (dataset: Indexed): string =>
  `WITH assumeNotNull((SELECT watermark FROM base_${dataset}_watermark)) AS indexed`;

const inRows = ({ dataset, side, isOwnRow }: Lookup): string =>
  `base_${dataset} WHERE sequence > indexed AND ${isOwnRow(side)}`;

const inIndex = ({ dataset, side, isOwn }: Lookup): string =>
  `base_${dataset}_index WHERE side = '${side}' AND ${isOwn('address')} AND sequence <= indexed`;

/**
 * The entries `within` a range of `time`, to be summed. `n` counts rows, and `own` is the address. Transactions have the other `party` and `wei`,
 * traces those and their `flow`, and token transfers their `token` and the `low` and `high` halves of the amount.
 */
export function entriesOf(lookup: Lookup, within = IN_RANGE): string {
  const party = `${lookup.side === 'to' ? 'from' : 'to'}_bytes AS party`;
  const [ofRows, ofIndex] = {
    transactions: [`${party}, toUInt256(if(moved, value, 0)) AS wei`, 'party, wei'],
    traces: [`${party}, value AS wei, flow`, 'party, wei, flow'],
    token_transfers: [
      'token, toUInt256(toUInt128(value)) AS low, bitShiftRight(value, 128) AS high',
      'token, low, high',
    ],
  }[lookup.dataset] as [string, string];
  return sql`
    (
        ${withWatermark(lookup.dataset)}
        SELECT time, ${lookup.side}_bytes AS own, toInt64(1) AS n, ${ofRows} FROM ${inRows(lookup)} AND ${within}
        UNION ALL
        SELECT time, address, count, ${ofIndex} FROM ${inIndex(lookup)} AND ${within}
    )
  `;
}

/** A query for some blocks, among which are those of the look-up's rows `within` a range of `time`. */
export function blocksOf(lookup: Lookup, within: string): string {
  return sql`
    ${withWatermark(lookup.dataset)}
    SELECT block_number FROM ${inRows(lookup)} AND ${within}
    UNION ALL
    SELECT block_number FROM ${inIndex(lookup)} AND ${within}
  `;
}

/** The same for the last `count` rows in the range that have one of the addresses on one of these sides. */
export function latestBlocks(
  { dataset, isOwn, isOwnRow }: Omit<Lookup, 'side'>,
  sides: Lookup['side'][],
  count: string,
): string {
  const entries = (where: string): string => `base_${dataset}_index WHERE ${where} AND ${isOwn('address')}`;
  const last = `AND ${IN_RANGE} ORDER BY time DESC, block_number DESC LIMIT ${count}`;
  const negative = entries(`side IN ('${sides.join("', '")}') AND count < 0`);
  // Each negative entry may cancel one of the latest. A side by itself is read from its end, and only that far.
  const ofSides = sides.map(
    (side) => `SELECT block_number FROM ${entries(`side = '${side}' AND count > 0`)} ${last} + cancelled`,
  );
  return sql`
    ${withWatermark(dataset)}, assumeNotNull((SELECT toUInt64(-sum(count)) FROM ${negative})) AS cancelled
    SELECT block_number FROM base_${dataset}
    WHERE sequence > indexed AND (${sides.map(isOwnRow).join(' OR ')}) ${last}
    UNION ALL
    ${ofSides.join('\nUNION ALL\n')}
  `;
}

/** The same for the transaction that created a contract, whose address is in bytes. */
export function blocksCreating(contract: string): string {
  return sql`
    ${withWatermark('transactions')}
    SELECT block_number FROM base_transactions WHERE sequence > indexed AND created = ${contract}
    UNION ALL
    SELECT block_number FROM base_transactions_index WHERE side = 'created' AND address = ${contract}
  `;
}

/** A query for some blocks, among which are those of the rows with this hash, which is hex text. */
export function blocksWithHash(dataset: Indexed, hash: string): string {
  return sql`
    ${withWatermark(dataset)}
    SELECT block_number FROM base_${dataset} WHERE sequence > indexed AND hash = ${hash}
    UNION ALL
    SELECT block_number FROM base_${dataset}_index
    WHERE side = 'hash' AND address = toFixedString(unhex(substring(${hash}, 3, 16)), 20)
  `;
}
