import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_DOLLARS, DOLLARS, priced, UNPRICED, withPrices } from '../dollars.js';
import { ABOUT_TOKENS, ether, hexOf, printable, SCAM_TITLE, TOKEN_SUM } from '../fragments.js';
import { leadingScams } from '../leading-scams.js';
import { SHOWN_AMOUNT, SHOWN_TOKENS, withShown } from '../names.js';
import { overMonths, stat, table, type Empty } from '../panels.js';
import { sql } from '../query.js';
import { SCAM_INTERNAL_PARTS, SCAM_MONTHS, SCAM_TOKEN_PARTS } from '../takings.js';
import { byMonth } from '../time.js';

const empty: Empty = { needs: ['transactions', 'scams'], otherwise: 'No scam was paid in this range' };

const RECEIVED = ether('sum(wei)');

/** What the listed addresses received, once for each `label`: a value of this column of their listings. */
const monthsBy = (column: string, none: string): string => sql`
  ${SCAM_MONTHS} AS m
  INNER JOIN (SELECT DISTINCT address, if(${column} = '', '${none}', ${printable(column)}) AS label FROM base_paid_listings) AS s USING (address)
`;

const BY_ETHER = leadingScams({
  most: 'wei',
  summed: (payments) => sql`
    SELECT
        id, name, sum(taken) AS total, sum(within) AS own, minIf(month, taken > 0) AS first, argMax(month, taken) AS peak,
        maxIf(month, taken > 0) AS last
    FROM (SELECT id, name, toStartOfMonth(time) AS month, sum(wei) AS taken, sum(swept) AS within FROM ${payments} GROUP BY id, name, month)
    GROUP BY id, name
  `,
});

const BY_DOLLARS = leadingScams({
  most: 'wei * highest',
  prices:
    'INNER JOIN (SELECT toStartOfMonth(day) AS month, max(price) AS highest FROM base_prices GROUP BY month) AS p USING (month)',
  summed: (payments) => sql`
    SELECT id, name, sum(wei * price) AS total, ${ether('sum(wei)')} AS ether, ${UNPRICED} AS unpriced, ${DOLLARS} AS dollars
    FROM ${priced(payments)}
    GROUP BY id, name
  `,
});

/** As the view scam_details, for the scams that are `shown` alone. */
const SHOWN_DETAILS = sql`
  SELECT id, name, argMax(l.category, version) AS category, argMax(l.status, version) AS status, max(scams_at_address) > 1 AS shares_address
  FROM
  (
      SELECT *, count() OVER (PARTITION BY address) AS scams_at_address FROM base_listings
      WHERE address GLOBAL IN (SELECT address FROM base_listings WHERE id GLOBAL IN (SELECT id FROM shown))
  ) AS l
  GROUP BY id, name
`;

/** An NFT whose id is 0 is no zero value, so only the tokens that have such values need their standard looked up. */
const TOP_TOKENS = sql`
  SELECT
      id, name, token, ${TOKEN_SUM} AS raw_amount,
      sum(if(token GLOBAL IN (
          SELECT token FROM base_token_units
          WHERE is_nft AND token GLOBAL IN (SELECT token FROM base_scam_token_parts AS z WHERE z.transfers != z.above_zero)
      ), p.transfers, above_zero)) AS transfers
  FROM ${SCAM_TOKEN_PARTS} AS p INNER JOIN base_token_paid_listings AS l USING (address)
  GROUP BY id, name, token
  HAVING transfers != 0
  ORDER BY transfers DESC, id, token
  LIMIT 10
`;

const PAID_INTERNALLY = sql`
  SELECT id, name, sum(transfers) AS n, sum(wei) AS total
  FROM ${SCAM_INTERNAL_PARTS} AS p INNER JOIN base_internally_paid_listings AS l USING (address)
  GROUP BY id, name
  HAVING n != 0
  ORDER BY total DESC, id, name
  LIMIT 10
`;

export const scams: DashboardSpec = {
  name: 'scams',
  title: 'Scams',
  description: 'Which scams paid best, and how they rose and went offline.',
  panels: [
    stat({
      id: 2,
      title: 'Most lucrative scam',
      description:
        'By what its distinct addresses received from any address but its own. After its name comes its id in its list.',
      query: sql`SELECT ${SCAM_TITLE} AS "Scam" FROM (${BY_ETHER}) ORDER BY total DESC, id, name LIMIT 1`,
      shown: 'scam',
      width: 10,
      empty,
    }),
    stat({
      id: 3,
      title: 'Most lucrative category',
      description: 'An address counts once in a category, however many scams list it.',
      query: sql`
        SELECT label AS "Category" FROM ${monthsBy('category', 'None')}
        GROUP BY label
        ORDER BY sum(wei) DESC, label
        LIMIT 1
      `,
      shown: 'text',
      width: 7,
      empty,
    }),
    stat({
      id: 4,
      title: 'Ether received by all scams',
      description: 'Each listed address counts once.',
      query: sql`SELECT ${ether('sumOrNull(wei)')} AS "Ether" FROM ${SCAM_MONTHS}`,
      shown: 'totalEther',
      width: 7,
      empty,
    }),
    overMonths({
      id: 5,
      title: 'Ether received, by category',
      description: 'By month. An address counts once in each category that lists it.',
      query: byMonth('label', RECEIVED, monthsBy('category', 'None')),
      axis: 'ETH',
      size: [12, 9],
      empty,
    }),
    overMonths({
      id: 6,
      title: 'Ether received, by status',
      description:
        'By month, and by the latest listed status (Active, Inactive, Offline or Suspended), not the status at the time. An address counts once for each.',
      query: byMonth('label', RECEIVED, monthsBy('status', 'Unknown')),
      axis: 'ETH',
      size: [12, 9],
      empty,
    }),
    table({
      id: 7,
      title: 'Top ten scams by Ether received',
      description:
        'From any address but its own, with the first, best and last month in the range in which each received some. Scams that share an address each get all of it.',
      query: sql`
        ${withShown('id, name, total, own, first, peak, last', BY_ETHER)}
        SELECT
            ${SCAM_TITLE} AS "Scam", ${printable('category')} AS "Category", ${printable('status')} AS "Status",
            formatDateTime(first, '%Y-%m') AS "First", formatDateTime(peak, '%Y-%m') AS "Peak",
            formatDateTime(last, '%Y-%m') AS "Last", if(shares_address, 'yes', 'no') AS "Shares an address",
            ${ether('own')} AS "From itself", ${ether('total')} AS "Ether"
        FROM shown INNER JOIN (${SHOWN_DETAILS}) AS d USING (id, name)
        ORDER BY total DESC, id, name
      `,
      columns: { Scam: 'scam', 'From itself': 'ether', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty,
    }),
    table({
      id: 11,
      title: 'Top ten scams by dollars',
      description: `What each received from any address but its own, at the time. ${ABOUT_DOLLARS}`,
      query: sql`
        SELECT ${SCAM_TITLE} AS "Scam", ether AS "Ether", unpriced AS "Ether with no price", dollars AS "Dollars"
        FROM (${BY_DOLLARS})
        ORDER BY total DESC, id, name
      `,
      columns: { Scam: 'scam', Ether: 'ether', 'Ether with no price': 'ether', Dollars: 'dollars' },
      gauge: 'Dollars',
      size: [24, 12],
      empty: withPrices('No scam was paid in this range on a day with a price'),
    }),
    table({
      id: 9,
      title: 'Top ten scams by Ether from internal calls',
      description:
        "What contracts, such as wallets and exchanges', paid each scam's addresses. The panels above leave this out.",
      query: sql`SELECT ${SCAM_TITLE} AS "Scam", n AS "Transfers", ${ether('total')} AS "Ether" FROM (${PAID_INTERNALLY})`,
      columns: { Scam: 'scam', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty: { needs: ['scams', 'traces'], otherwise: 'No internal call paid a listed scam in this range' },
    }),
    table({
      id: 8,
      title: 'Tokens that scams received most often',
      description: `Transfers above zero to each scam's addresses. ${ABOUT_TOKENS}`,
      query: sql`
        ${withShown('id, name, token, transfers, raw_amount', TOP_TOKENS)}
        SELECT
            ${SCAM_TITLE} AS "Scam", ${hexOf('token')} AS "Token", label AS "Symbol", ${SHOWN_AMOUNT} AS "Received",
            unit AS "Unit", transfers AS "Transfers"
        FROM ${SHOWN_TOKENS}
        ORDER BY transfers DESC, id, token
      `,
      columns: { Scam: 'scam', Token: 'token', Received: 'amount', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 12],
      empty: {
        needs: ['scams', 'token_transfers'],
        otherwise: 'No token went to a listed scam in this range',
      },
    }),
    coverage(10),
  ],
};
