import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, bytesOf, hexOf, named, TOKEN_AMOUNT } from '../fragments.js';
import { bars, overMonths, stat, table, type Empty } from '../panels.js';
import { chosen, sql } from '../query.js';
import { byMonth, IN_MONTHS, monthlyBars } from '../time.js';

const empty: Empty = { needs: ['token_transfers'], otherwise: 'There are no token transfers in this range' };

const STANDARDS = sql`monthly_token_transfers WHERE ${IN_MONTHS}`;
const TOKENS = sql`summary_tokens WHERE ${IN_MONTHS}`;
const CHOSEN = sql`${TOKENS} AND token = ${bytesOf(chosen('token'))}`;

export const tokens: DashboardSpec = {
  name: 'tokens',
  title: 'Tokens',
  description: 'How often tokens and NFTs changed hands, and which did most.',
  variables: [
    {
      name: 'token',
      label: 'Token',
      query: sql`
        SELECT ${hexOf('token')} AS choice, trimLeft(any(label) || ' ' || choice) AS text
        FROM ${TOKENS}
        GROUP BY token
        ORDER BY sum(transfers) DESC, token
        LIMIT 100
      `,
    },
  ],
  panels: [
    stat({
      id: 2,
      title: 'Token transfers',
      description: 'With mints, burns and zero values. Each id of an ERC-1155 batch is one.',
      query: sql`SELECT sumOrNull(transfers) AS "Transfers" FROM ${STANDARDS}`,
      shown: 'whole',
      width: 12,
      empty,
    }),
    stat({
      id: 3,
      title: 'Tokens transferred',
      description: 'Contracts with a transfer in the range.',
      query: sql`SELECT nullIf(uniqExact(token), 0) AS "Tokens" FROM ${TOKENS}`,
      shown: 'whole',
      width: 12,
      empty,
    }),
    overMonths({
      id: 4,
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
      title: 'Top ten tokens by transfers',
      description: ABOUT_TOKENS,
      query: sql`
        SELECT
            ${named(hexOf('token'), 'Token')}, any(label) AS "Symbol", replaceOne(any(standard), 'erc', 'ERC-') AS "Standard",
            ${TOKEN_AMOUNT} AS "Volume", any(unit) AS "Unit", sum(transfers) AS "Transfers"
        FROM ${TOKENS}
            AND token GLOBAL IN (SELECT token FROM ${TOKENS} GROUP BY token ORDER BY sum(transfers) DESC, token LIMIT 10)
        GROUP BY token
        ORDER BY "Transfers" DESC, token
      `,
      columns: { Token: 'address', Volume: 'amount', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 12],
      empty,
    }),
    bars({
      id: 6,
      title: 'Transfers of the chosen token',
      description: 'By month, for the token chosen above.',
      query: monthlyBars('sum(transfers)', 'Transfers', CHOSEN),
      axis: 'transfers',
      size: [12, 9],
      empty,
    }),
    overMonths({
      id: 7,
      title: 'Volume of the chosen token',
      description: `By month, for the token chosen above. ${ABOUT_TOKENS}`,
      query: byMonth('unit', TOKEN_AMOUNT, CHOSEN),
      axis: "in the legend's unit",
      size: [12, 9],
      empty,
    }),
  ],
};
