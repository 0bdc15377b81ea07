import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, IN_RANGE, MONTH_AS_TIME, TOKEN_AMOUNT } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';

const empty = 'No token transfers are loaded for this range';

const TOKEN_MONTHS = sql`SELECT * FROM summary_tokens WHERE NOT is_scam AND ${IN_RANGE}`;

const CHOSEN_MONTHS = sql`${TOKEN_MONTHS} AND token = toFixedString(unhex(substring(${chosen('token')}, 3)), 20)`;

export const tokens: DashboardSpec = {
  name: 'tokens',
  title: 'Tokens',
  description: 'How often tokens and NFTs changed hands, and which did most.',
  variables: [
    {
      name: 'token',
      label: 'Token',
      query: sql`
        SELECT '0x' || lower(hex(token)) AS choice, trimLeft(any(label) || ' ' || choice) AS text
        FROM (${TOKEN_MONTHS})
        GROUP BY token
        ORDER BY sum(transfers) DESC, token
        LIMIT 100
      `,
    },
  ],
  panels: [
    stat({
      title: 'How many token transfers?',
      description: 'With mints, burns and zero values. Each id of an ERC-1155 batch is one.',
      query: sql`SELECT sum(transfers) AS "Transfers" FROM monthly_token_transfers WHERE ${IN_RANGE}`,
      unit: 'whole',
      width: 10,
    }),
    stat({
      title: 'How many tokens were transferred?',
      description: 'Contracts with a transfer in the range.',
      query: sql`SELECT uniqExact(token) AS "Tokens" FROM (${TOKEN_MONTHS})`,
      unit: 'whole',
      width: 10,
    }),
    overTime({
      title: 'How many transfers of each standard each month?',
      description: 'Logs tell the standard. The token transfers of ethereum-etl and BigQuery do not.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, ifNull(replaceOne(standard, 'erc', 'ERC-'), 'Unknown') AS series, sum(transfers) AS value
        FROM monthly_token_transfers
        WHERE ${IN_RANGE}
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'count',
      style: 'bars',
      size: [24, 9],
      empty,
    }),
    table({
      title: 'Which ten tokens were transferred most often?',
      description: ABOUT_TOKENS,
      query: sql`
        SELECT
            '0x' || lower(hex(token)) AS "Token", any(label) AS "Symbol", replaceOne(any(standard), 'erc', 'ERC-') AS "Standard",
            ${TOKEN_AMOUNT} AS "Volume", any(unit) AS "Unit", sum(transfers) AS "Transfers"
        FROM (${TOKEN_MONTHS})
        WHERE token GLOBAL IN (SELECT token FROM (${TOKEN_MONTHS}) GROUP BY token ORDER BY sum(transfers) DESC, token LIMIT 10)
        GROUP BY token
        ORDER BY "Transfers" DESC, token
      `,
      units: { Volume: 'count', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 11],
      empty,
    }),
    overTime({
      title: 'How often was the chosen token transferred each month?',
      description: 'Transfers of the token chosen above.',
      query: sql`SELECT ${MONTH_AS_TIME}, transfers AS "Transfers" FROM (${CHOSEN_MONTHS}) ORDER BY time`,
      unit: 'count',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    overTime({
      title: 'How much of the chosen token moved each month?',
      description: `The legend gives the unit. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT ${MONTH_AS_TIME}, unit AS series, ${TOKEN_AMOUNT} AS value
        FROM (${CHOSEN_MONTHS})
        GROUP BY time, series
        ORDER BY time
      `,
      unit: 'count',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
  ],
};
