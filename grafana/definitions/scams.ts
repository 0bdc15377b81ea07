import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, IN_RANGE, MONTH_AS_TIME, TOKEN_AMOUNT } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { sql } from '../query.js';

const empty = 'No payments to listed scams';

const CATEGORY_MONTHS = sql`
  SELECT month, if(category = '', 'None', category) AS label, received_wei
  FROM summary_scams AS m INNER JOIN (SELECT DISTINCT address, category FROM scams) AS s USING (address)
  WHERE ${IN_RANGE}
`;

const SCAM_MONTHS = sql`
  SELECT id, name, month, sum(received_wei) AS wei
  FROM summary_scams AS m INNER JOIN scams AS s USING (address)
  WHERE ${IN_RANGE}
  GROUP BY id, name, month
`;

export const scams: DashboardSpec = {
  name: 'scams',
  title: 'Scams',
  description: 'Which scams paid best, and how they rose and went offline.',
  panels: [
    stat({
      title: 'Which scam was the most lucrative?',
      description: 'A scam gets all that its distinct addresses received.',
      query: sql`
        SELECT name AS "Scam"
        FROM (SELECT id, name, sum(wei) AS total FROM (${SCAM_MONTHS}) GROUP BY id, name)
        ORDER BY total DESC, id
        LIMIT 1
      `,
      unit: 'text',
      width: 8,
      empty: 'None',
    }),
    stat({
      title: 'Which category was?',
      description: 'An address counts once in a category, however many scams list it.',
      query: sql`
        SELECT label AS "Category" FROM (${CATEGORY_MONTHS}) GROUP BY label ORDER BY sum(received_wei) DESC, label LIMIT 1
      `,
      unit: 'text',
      width: 6,
      empty: 'None',
    }),
    stat({
      title: 'How much did all scams receive?',
      description: 'Each listed address counts once.',
      query: sql`
        SELECT toFloat64(sum(received_wei)) / 1e18 AS "Ether" FROM summary_scams WHERE ${IN_RANGE}
      `,
      unit: 'ether',
      width: 6,
    }),
    overTime({
      title: 'How much did each category receive each month?',
      description: 'An address counts once in each category that lists it.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, label AS series, toFloat64(sum(received_wei)) / 1e18 AS value
        FROM (${CATEGORY_MONTHS})
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    overTime({
      title: 'How much went to scams of each status?',
      description:
        'By the latest listed status (Active, Inactive, Offline or Suspended), not the status at the time. An address counts once for each.',
      query: sql`
        SELECT ${MONTH_AS_TIME}, if(status = '', 'Unknown', status) AS series, toFloat64(sum(received_wei)) / 1e18 AS value
        FROM summary_scams AS m INNER JOIN (SELECT DISTINCT address, status FROM scams) AS s USING (address)
        WHERE ${IN_RANGE}
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'ether',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    table({
      title: 'When did the ten most lucrative scams start, peak and end?',
      description:
        'The first, best and last month in the range in which each received Ether. Scams that share an address each get all of it.',
      query: sql`
        SELECT
            name AS "Scam", category AS "Category", status AS "Status", formatDateTime(first, '%Y-%m') AS "First",
            formatDateTime(peak, '%Y-%m') AS "Peak", formatDateTime(last, '%Y-%m') AS "Last",
            if(shares_address, 'yes', 'no') AS "Shares an address", toFloat64(total) / 1e18 AS "Ether"
        FROM scam_details AS d
        INNER JOIN
        (
            SELECT id, name, sum(wei) AS total, min(month) AS first, argMax(month, wei) AS peak, max(month) AS last
            FROM (${SCAM_MONTHS})
            WHERE wei > 0
            GROUP BY id, name
        ) AS t USING (id, name)
        ORDER BY total DESC, id
        LIMIT 10
      `,
      units: { Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
    table({
      title: 'Which tokens did scams receive most often?',
      description: `Transfers above zero to each scam's addresses. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT
            name AS "Scam", '0x' || lower(hex(token)) AS "Token", any(label) AS "Symbol", ${TOKEN_AMOUNT} AS "Received",
            any(unit) AS "Unit", sum(transfers) AS "Transfers"
        FROM (SELECT * FROM summary_tokens WHERE is_scam AND ${IN_RANGE}) AS m
        INNER JOIN (SELECT id, name, address FROM base_listings) AS s USING (address)
        GROUP BY id, name, token
        ORDER BY "Transfers" DESC, id, token
        LIMIT 10
      `,
      units: { Received: 'count', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 11],
      empty: 'No token transfers to listed scams',
    }),
  ],
};
