// Ranks the scams by what came from outside them. Only single payments tell that, so few scams' payments are read: no scam
// took more than it received, and the sums by month say which received enough to be among the first ten.
import { sql } from './query.js';
import { IN_MONTHS, IN_RANGE } from './range.js';

/** What a scam is ranked by. */
export interface Measure {
  /** Of a row of base_scam_months, joined with `prices`: the most that its payments can count for. */
  most: string;
  prices?: string;
  /** A query of payments, which gives each scam's `id`, `name` and `total`. */
  summed: (payments: string) => string;
}

const RECEIVED = `(SELECT * FROM base_scam_months WHERE ${IN_MONTHS}) AS m`;

/**
 * The payments in the range to the addresses that a query gives: `id`, `name`, `time`, and the `wei` from outside or the
 * `swept` from within. A scam with other addresses too gets a part of its payments.
 */
const paymentsTo = (addresses: string): string => sql`
  (
      SELECT id, name, time, if(has(wallets, sender), p.wei, 0) AS swept, toUInt256(p.wei - swept) AS wei
      FROM (SELECT * FROM base_payments WHERE address IN (${addresses}) AND ${IN_RANGE}) AS p
      INNER JOIN base_scam_wallets AS w USING (address)
  )
`;

/** The first ten. The addresses that received the most give a tenth total, which a leader must be able to reach. */
export function leadingScams({ most, prices = '', summed }: Measure): string {
  const likely = `SELECT address FROM ${RECEIVED} ${prices} GROUP BY address ORDER BY sum(${most}) DESC LIMIT 30`;
  const tenth = `(SELECT arrayReverseSort(groupArray(total))[10] FROM (${summed(paymentsTo(likely))}))`;
  const possible = sql`
    SELECT arrayJoin(groupUniqArray(address))
    FROM ${RECEIVED} INNER JOIN base_paid_listings AS l USING (address) ${prices}
    GROUP BY id, name
    HAVING sum(${most}) >= greatest(${tenth}, 1)
  `;
  return sql`
    ${summed(paymentsTo(possible))}
    HAVING total > 0
    ORDER BY total DESC, id, name
    LIMIT 10
  `;
}
