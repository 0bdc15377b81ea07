// Panels for what came to some addresses or left them, which the pages of an address and of a scam share.
import { ether, hexOf, named } from './fragments.js';
import { bars, stat, table, type Empty, type WeirPanel } from './panels.js';
import { sql } from './query.js';
import { ABOUT_STEPS, byStep, FROM, IN_HOURS, IN_SPAN, TO, TOKEN_GRAIN, TRANSACTION_GRAIN } from './time.js';

export interface Flow {
  /** The view that it is in. */
  rows: 'base_transactions' | 'base_scam_transactions' | 'base_token_transfers';
  /** Which of those rows it has. */
  where: string;
  /** The column with the other party, or with the token. */
  party: 'from_bytes' | 'to_bytes' | 'token';
  /** Which rows of summary_busy would have its sums. */
  ready?: string;
  /** Says which rows it has. */
  about: string;
  empty: Empty;
}

/**
 * A flow's sums by `time` or by `party`, as `n`, `low` and `high`. Sums that are kept ready are by month or
 * of all time, so they serve where the range holds the whole flow, and `mayBeReady`.
 */
export function sumsOf(flow: Flow, by: 'time' | 'party', within = IN_HOURS, mayBeReady = 'true'): string {
  const { rows, where, party, ready } = flow;
  const isParty = by === 'party';
  const amounts =
    rows === 'base_token_transfers'
      ? 'toUInt256(toUInt128(value)) AS low, bitShiftRight(value, 128) AS high'
      : 'toUInt256(if(moved, value, 0)) AS low, toUInt256(0) AS high';
  const scanned = sql`
    SELECT ${isParty ? `assumeNotNull(${party}) AS party` : 'time'}, toUInt64(1) AS n, ${amounts}
    FROM ${rows}
    WHERE ${where} AND ${within}${isParty ? ` AND ${party} IS NOT NULL` : ''}
  `;
  if (!ready) return `(${scanned})`;
  return sql`
    (
        WITH assumeNotNull((SELECT count() > 0 AND min(s.first) >= ${FROM} AND max(s.last) <= ${TO} FROM summary_busy AS s WHERE ${ready})) AND ${mayBeReady} AS is_ready
        ${scanned} AND NOT is_ready
        UNION ALL
        SELECT ${isParty ? 'party' : 'time'}, count, low, high FROM summary_busy
        WHERE is_ready AND ${ready} AND is_party = ${String(isParty)} AND count > 0
    )
  `;
}

const ABOUT_ETHER = 'Failed transactions move nothing, and internal calls are not in this data.';

export function flowTotal(flow: Flow, id: number, title: string, width: number): WeirPanel {
  const query = sql`SELECT ${ether('sumOrNull(low)')} AS "Ether" FROM ${sumsOf(flow, 'time')}`;
  const description = `${flow.about} ${ABOUT_ETHER}`;
  return stat({ id, title, description, query, shown: 'totalEther', width, empty: flow.empty });
}

/** Of Ether, its amount. Of tokens, the count of transfers, since their amounts cannot be added. */
export function flowOverTime(flow: Flow, id: number, title: string): WeirPanel {
  const isEther = flow.rows !== 'base_token_transfers';
  const query = byStep({
    grain: isEther ? TRANSACTION_GRAIN : TOKEN_GRAIN,
    shown: isEther ? `${ether('total')} AS "Ether"` : 'total AS "Transfers"',
    sums: `sum(${isEther ? 'low' : 'n'}) AS total`,
    rows: sumsOf(flow, 'time', IN_SPAN, 'step = 0'),
  });
  const description = `${flow.about} ${ABOUT_STEPS}`;
  return bars({
    id,
    title,
    description,
    query,
    axis: isEther ? 'ETH' : 'transfers',
    size: [12, 8],
    empty: flow.empty,
  });
}

export function flowParties(flow: Flow, id: number, title: string): WeirPanel {
  return table({
    id,
    title,
    description: `${flow.about} The ten largest by Ether. ${ABOUT_ETHER}`,
    query: sql`
      SELECT ${named(hexOf('party'), 'Address')}, transactions AS "Transactions", ${ether('wei')} AS "Ether"
      FROM
      (
          SELECT party, sum(n) AS transactions, sum(low) AS wei
          FROM ${sumsOf(flow, 'party')}
          GROUP BY party
          ORDER BY wei DESC, transactions DESC, party
          LIMIT 10
      )
      ORDER BY wei DESC, transactions DESC, party
    `,
    columns: { Address: 'address', Transactions: 'whole', Ether: 'ether' },
    size: [12, 12],
    empty: flow.empty,
  });
}
