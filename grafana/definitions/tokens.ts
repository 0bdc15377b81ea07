import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, bytesOf, hexOf, TOKEN_SUM } from '../fragments.js';
import { named, SHOWN_AMOUNT, SHOWN_TOKENS, withNames, withShown } from '../names.js';
import { bars, MONTHS, overMonths, stat, table, type Empty } from '../panels.js';
import { chosen, keepingChosen, sql } from '../query.js';
import { IN_MONTHS } from '../range.js';
import { byMonth, monthlyBars } from '../time.js';

const empty: Empty = { needs: ['token_transfers'], otherwise: 'There are no token transfers in this range' };

const STANDARDS = sql`monthly_token_transfers WHERE ${IN_MONTHS}`;
const TOKEN = bytesOf(chosen('token'));

/** The sums of each token, or of each token and month, that has transfers in the range and meets `where`. */
const sumsBy = (keys: string, where = 'true'): string => sql`
  SELECT ${keys}, sum(s.transfers) AS transfers, ${TOKEN_SUM} AS raw_amount FROM base_token_sums AS s
  WHERE ${IN_MONTHS} AND ${where}
  GROUP BY ${keys}
  HAVING transfers != 0
`;

const topTokens = (limit: number): string =>
  `${sumsBy('token')} ORDER BY transfers DESC, token LIMIT ${limit}`;

const CHOSEN = `(${sumsBy('token, month', `token = ${TOKEN}`)})`;

const notMoved: Empty = {
  needs: empty.needs,
  unless: [
    {
      query: `SELECT 1 FROM base_token_sums WHERE token = ${TOKEN} HAVING sum(transfers) = 0`,
      says: 'No loaded token is chosen',
    },
  ],
  otherwise: 'The chosen token was not transferred in these months',
};

export const tokens: DashboardSpec = {
  name: 'tokens',
  title: 'Tokens',
  description: 'How often tokens and NFTs changed hands, and which did most.',
  variables: [
    {
      name: 'token',
      label: 'Token',
      query: keepingChosen(
        'token',
        '0x[0-9a-fA-F]{40}',
        sql`
        ${withShown('token, transfers', topTokens(100))}
        SELECT ${hexOf('token')} AS choice, trimLeft(label || ' ' || choice) AS text
        FROM ${SHOWN_TOKENS}
        ORDER BY transfers DESC, token
      `,
      ),
    },
  ],
  panels: [
    stat({
      id: 2,
      counts: MONTHS,
      title: 'Token transfers',
      description: 'With mints, burns and zero values. Each id of an ERC-1155 batch is one.',
      query: sql`SELECT sumOrNull(transfers) AS "Transfers" FROM ${STANDARDS}`,
      shown: 'whole',
      width: 12,
      empty,
    }),
    stat({
      id: 3,
      counts: MONTHS,
      title: 'Tokens transferred',
      description: 'Contracts with a transfer in the range.',
      query: sql`SELECT nullIf(count(), 0) AS "Tokens" FROM (${sumsBy('token')})`,
      shown: 'whole',
      width: 12,
      empty,
    }),
    overMonths({
      id: 4,
      counts: MONTHS,
      title: 'Transfers by standard',
      description:
        'By month. Logs tell the standard. The token transfers of ethereum-etl and BigQuery do not.',
      query: byMonth("ifNull(replaceOne(standard, 'erc', 'ERC-'), 'Unknown')", 'sum(transfers)', STANDARDS),
      axis: 'transfers',
      size: [24, 9],
      empty,
    }),
    table({
      id: 5,
      counts: MONTHS,
      title: 'Top ten tokens by transfers',
      description: ABOUT_TOKENS,
      query: sql`
        ${withNames('token, transfers, raw_amount', topTokens(10), hexOf('token'))}
        SELECT
            ${named(hexOf('token'), 'Token')}, label AS "Symbol", replaceOne(ifNull(standard, ''), 'erc', 'ERC-') AS "Standard",
            ${SHOWN_AMOUNT} AS "Volume", unit AS "Unit", transfers AS "Transfers"
        FROM ${SHOWN_TOKENS}
        ORDER BY transfers DESC, token
      `,
      columns: { Token: 'token', Volume: 'amount', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 12],
      empty,
    }),
    bars({
      id: 6,
      counts: MONTHS,
      title: 'Transfers of the chosen token',
      description: 'By month, for the token chosen above.',
      query: monthlyBars('sum(transfers)', 'Transfers', CHOSEN),
      axis: 'transfers',
      size: [12, 9],
      empty: notMoved,
    }),
    overMonths({
      id: 7,
      counts: MONTHS,
      title: 'Volume of the chosen token',
      description: `By month, for the token chosen above. ${ABOUT_TOKENS}`,
      query: byMonth(
        'unit',
        `sum(${SHOWN_AMOUNT})`,
        `${CHOSEN} AS m CROSS JOIN (SELECT is_nft, scale, unit FROM base_token_units WHERE token = ${TOKEN}) AS t`,
      ),
      axis: "in the legend's unit",
      size: [12, 9],
      empty: notMoved,
    }),
  ],
};
