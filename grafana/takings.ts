// What the listed addresses received in the range: from the rankings for whole months, and from the index for the rest.
import { blocksOf, entriesOf, type Indexed, type Lookup } from './lookups.js';
import { sql } from './query.js';
import { IN_MONTHS, IN_PART_MONTHS, IN_WHOLE_MONTHS } from './range.js';

/** The listed addresses that a ranking shows as paid in a month of which the range has a part. */
function paidAtEdges(dataset: Indexed, ranking: string): Lookup {
  const isOwn = (column: string): string =>
    `${column} GLOBAL IN (SELECT address FROM ${ranking} WHERE ${IN_MONTHS} AND NOT ${IN_WHOLE_MONTHS})`;
  return { dataset, side: 'to', isOwn, isOwnRow: (side) => isOwn(`${side}_bytes`) };
}

/** By `address` and `month`: its `transactions` and `wei`. */
export const SCAM_MONTHS = sql`
  (
      SELECT address, month, sum(p.transactions) AS transactions, sum(p.wei) AS wei
      FROM
      (
          SELECT address, month, transactions, wei FROM base_scam_months WHERE ${IN_WHOLE_MONTHS}
          UNION ALL
          SELECT own, toStartOfMonth(time), n, wei FROM ${entriesOf(paidAtEdges('transactions', 'base_scam_months'), IN_PART_MONTHS)}
      ) AS p
      GROUP BY address, month
      HAVING transactions != 0
  )
`;

/** By `address`, not yet summed: the `transfers` and `wei` of internal calls. */
export const SCAM_INTERNAL_PARTS = sql`
  (
      SELECT address, transfers, wei FROM base_scam_internal WHERE ${IN_WHOLE_MONTHS}
      UNION ALL
      SELECT own, n, wei FROM ${entriesOf(paidAtEdges('traces', 'base_scam_internal'), IN_PART_MONTHS)} WHERE flow = 'internal'
  )
`;

const tokensPaid = paidAtEdges('token_transfers', 'base_scam_token_parts');

/** The same for tokens, not yet summed, and with some rows of other addresses. An entry of the index can stand for several transfers, so zeros are told by the rows. */
export const SCAM_TOKEN_PARTS = sql`
  (
      SELECT address, token, transfers, above_zero, low, high FROM base_scam_token_parts WHERE ${IN_WHOLE_MONTHS}
      UNION ALL
      SELECT
          to_bytes, token, 1, (if(ifNull(standard, '') = 'erc721', toUInt256(1), value) AS amount) != 0,
          toUInt256(toUInt128(amount)), bitShiftRight(amount, 128)
      FROM base_token_transfers
      WHERE ${IN_PART_MONTHS} AND block_number GLOBAL IN (${blocksOf(tokensPaid, IN_PART_MONTHS)})
  )
`;
