import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, hexOf, printable, TOKEN_SUM } from '../fragments.js';
import { transferList } from '../lists.js';
import { named, SHOWN_AMOUNT, withParties } from '../names.js';
import { rowsToPage } from '../paging.js';
import { bars, stat, table, type Empty, type WeirPanel } from '../panels.js';
import { sql, typedAddress, typedHex } from '../query.js';
import { IN_MONTHS, IN_PART_MONTHS, IN_RANGE, IN_WHOLE_MONTHS } from '../range.js';
import { ABOUT_STEPS, byStep, IN_SPAN, TOKEN_GRAIN } from '../time.js';

const PROMPT = "Type or paste a token's address: 0x and 40 hex digits";
const HEX = typedHex('token', 40);
const IS_IT = `token = ${typedAddress('token')}`;

const empty: Empty = {
  needs: ['token_transfers'],
  unless: [
    {
      query: `SELECT 1 FROM base_token_sums WHERE ${IS_IT} HAVING sum(transfers) = 0`,
      says: 'No transfer of this token is loaded',
    },
  ],
  otherwise: 'This token was not transferred in this range',
};

/** No index is by token, so its sums tell which months need reading. */
const IS_ITS_ROW = sql`
  ${IS_IT} AND ${IN_RANGE} AND toStartOfMonth(time) GLOBAL IN (SELECT month FROM base_token_sums WHERE ${IS_IT} AND ${IN_MONTHS})
`;

const HALVES = 'toUInt256(toUInt128(value)) AS low, bitShiftRight(value, 128) AS high';

/** Its monthly sums where `isCoarse` and the range has the whole month, and otherwise its rows. */
const partsOf = (isCoarse = 'true'): string => sql`
  (
      SELECT toDateTime(month, 'UTC') AS time, transfers AS n, low, high FROM base_token_sums
      WHERE ${isCoarse} AND ${IS_IT} AND ${IN_WHOLE_MONTHS}
      UNION ALL
      SELECT time, 1, ${HALVES} FROM base_token_transfers WHERE ${IS_ITS_ROW} AND (NOT (${isCoarse}) OR (${IN_PART_MONTHS}))
  )
`;

/** One row: how its amounts are read. */
const UNITS = `(SELECT is_nft, scale, unit FROM base_token_units WHERE ${IS_IT}) AS u`;

function leaders(side: 'from' | 'to', id: number, title: string): WeirPanel {
  const ten = sql`
    SELECT other, transfers, ${SHOWN_AMOUNT} AS amount, unit
    FROM
    (
        SELECT other, count() AS transfers, ${TOKEN_SUM} AS raw_amount
        FROM (SELECT ${side}_bytes AS other, ${HALVES} FROM base_token_transfers WHERE ${IS_ITS_ROW})
        GROUP BY other
    ) AS s
    CROSS JOIN ${UNITS}
    ORDER BY amount DESC, transfers DESC, other
    LIMIT 10
  `;
  return table({
    id,
    title,
    description: `The ten largest by amount. The zero address stands for ${side === 'from' ? 'mints' : 'burns'}. ${ABOUT_TOKENS}`,
    query: sql`
      ${withParties('other, transfers, amount, unit', ten, hexOf('other'))}
      SELECT ${named(hexOf('other'), 'Address')}, transfers AS "Transfers", amount AS "Amount", unit AS "Unit"
      FROM shown
      ORDER BY amount DESC, transfers DESC, other
    `,
    columns: { Address: 'address', Transfers: 'whole', Amount: 'amount' },
    gauge: 'Amount',
    size: [12, 12],
    empty,
  });
}

export const token: DashboardSpec = {
  name: 'token',
  title: 'Token',
  description: "One token's transfers, and who sent and received the most.",
  unlisted: true,
  variables: [{ name: 'token', label: 'Token', prompt: PROMPT }],
  panels: [
    table({
      id: 2,
      title: 'What it is',
      description: `What the token says of itself. The range does not apply. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT
            ${HEX} AS "Address", if(label = '', 'Unknown', label) AS "Symbol",
            ifNull((SELECT anyOrNull(${printable('name')}) FROM base_token_names WHERE ${IS_IT}), 'Unknown') AS "Name",
            ifNull(replaceOne(standard, 'erc', 'ERC-'), 'Unknown') AS "Standard",
            if(unit = 'items', '', ifNull(toString(decimals), 'Unknown')) AS "Decimals"
        FROM base_token_units
        WHERE ${IS_IT}
      `,
      columns: { Address: 'address' },
      size: [24, 4],
      empty: { needs: ['token_transfers'], otherwise: 'No token with this address is known' },
    }),
    stat({
      id: 3,
      title: 'Transfers',
      description: 'With mints, burns and zero values. Each id of an ERC-1155 batch is one.',
      query: sql`SELECT nullIf(sum(n), 0) AS "Transfers" FROM ${partsOf()}`,
      shown: 'whole',
      width: 12,
      empty,
    }),
    table({
      id: 4,
      title: 'Volume',
      description: `The sum of its transfers, converted for display. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT ${SHOWN_AMOUNT} AS "Amount", unit AS "Unit"
        FROM (SELECT sum(n) AS transfers, ${TOKEN_SUM} AS raw_amount FROM ${partsOf()} HAVING transfers != 0) AS s
        CROSS JOIN ${UNITS}
      `,
      columns: { Amount: 'amount' },
      size: [12, 4],
      empty,
    }),
    bars({
      id: 5,
      title: 'Transfers over time',
      description: ABOUT_STEPS,
      query: byStep({
        grain: TOKEN_GRAIN,
        shown: 'toUInt64(total) AS "Transfers"',
        sums: 'sum(n) AS total',
        rows: `${partsOf('step = 0')} WHERE step = 0 OR ${IN_SPAN}`,
        having: 'total != 0',
      }),
      axis: 'transfers',
      size: [24, 8],
      empty,
    }),
    leaders('from', 6, 'Who sent the most'),
    leaders('to', 7, 'Who received the most'),
    transferList(
      { id: 8, title: 'Latest transfers', about: 'The latest come first.', page: 'page', empty },
      sql`
        ${IS_IT} AND ${IN_RANGE} AND block_number GLOBAL IN
        (
            SELECT block_number FROM base_token_transfers WHERE ${IS_ITS_ROW} ORDER BY block_number DESC LIMIT ${rowsToPage('page')}
        )
      `,
      { without: 'Token' },
    ),
  ],
};
