import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, IN_RANGE, MONTH_AS_TIME } from '../fragments.js';
import { bars, overTime, stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';

const empty = 'No rings found';

const WASH_IN_RANGE = sql`SELECT *, toStartOfMonth(block_timestamp) AS month FROM wash_transfers WHERE ${IN_RANGE}`;

/** For rows with a `first_seen` and a `last_seen`. */
const ACTIVE_IN_RANGE = sql`
  toStartOfMonth(last_seen) >= toStartOfMonth(toTimeZone($__fromTime, 'UTC'))
  AND toStartOfMonth(first_seen) <= toDate($__toTime, 'UTC')
`;

export const wash: DashboardSpec = {
  name: 'wash',
  title: 'Wash trading',
  description:
    'Accounts that pass Ether, tokens or NFTs round and end where they began. A ring is a pattern, not proof.',
  variables: [
    {
      name: 'ring',
      label: 'Ring',
      query: sql`
        SELECT ring, ring || ': ' || toString(size) || ' accounts, ' || toString(rounds) || ' rounds, ' || confidence AS label
        FROM wash_rings
        WHERE ring GLOBAL IN (SELECT ring FROM (${WASH_IN_RANGE}))
        ORDER BY volume_wei DESC, ring
        LIMIT 200
      `,
    },
  ],
  panels: [
    stat({
      title: 'How many rings were active?',
      description:
        'Rings with a marked transfer in the range. A self-transfer is a ring of one. A ring is a pattern, not proof.',
      query: sql`SELECT uniqExact(ring) AS "Rings" FROM (${WASH_IN_RANGE})`,
      unit: 'whole',
      width: 10,
    }),
    stat({
      title: 'How much Ether went round?',
      description: 'The sum of the marked transfers. The same coins count at every hop.',
      query: sql`SELECT toFloat64(sum(value)) / 1e18 AS "Ether" FROM (${WASH_IN_RANGE})`,
      unit: 'ether',
      width: 10,
    }),
    table({
      title: 'Which ten addresses have the highest volume?',
      description:
        'What each sent within rings. Confidence is that of its best ring, graded by repetition, balance and timing.',
      query: sql`
        SELECT
            from_address AS "Address", uniqExact(ring) AS "Rings", count() AS "Transfers",
            argMax(confidence, indexOf(['low', 'medium', 'high'], confidence)) AS "Confidence", toFloat64(sum(value)) / 1e18 AS "Ether"
        FROM (${WASH_IN_RANGE}) AS t INNER JOIN (SELECT ring, confidence FROM wash_rings) AS r USING (ring)
        GROUP BY from_address
        ORDER BY sum(value) DESC, from_address
        LIMIT 10
      `,
      units: { Rings: 'whole', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
    bars({
      title: 'How large are the rings?',
      description: 'Active rings by their number of accounts.',
      query: sql`
        SELECT
            multiIf(size <= 5, toString(size), size <= 10, '6–10', size <= 20, '11–20', size <= 50, '21–50', '51+') AS "Accounts",
            count() AS "Rings"
        FROM wash_rings
        WHERE ring GLOBAL IN (SELECT ring FROM (${WASH_IN_RANGE}))
        GROUP BY "Accounts"
        ORDER BY min(size)
      `,
      by: 'Accounts',
      unit: 'count',
      size: [9, 8],
      empty,
    }),
    overTime({
      title: 'How much went round each month?',
      description: "Marked transfers, by their ring's confidence.",
      query: sql`
        SELECT ${MONTH_AS_TIME}, confidence AS series, toFloat64(sum(t.value)) / 1e18 AS value
        FROM (${WASH_IN_RANGE}) AS t INNER JOIN (SELECT ring, confidence FROM wash_rings) AS r USING (ring)
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'ether',
      style: 'bars',
      size: [15, 8],
      empty,
    }),
    table({
      title: 'What did the chosen ring transfer?',
      description:
        'The first 500 marked transfers in the range, of the ring chosen above. The view wash_transfers has them all.',
      query: sql`
        SELECT
            toString(block_timestamp) AS "Time (UTC)", from_address AS "From", to_address AS "To",
            toFloat64(value) / 1e18 AS "Ether", ifNull(hash, '') AS "Transaction"
        FROM (${WASH_IN_RANGE})
        WHERE ring = ${chosen('ring')}
        ORDER BY block_number
        LIMIT 500
      `,
      units: { Ether: 'ether' },
      size: [24, 11],
      empty,
    }),
    table({
      title: 'Which token rings made the most transfers?',
      description: `Rings that were active in the range, each with all its transfers. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT
            token_address AS "Token", label AS "Symbol", members[1] AS "A member", size AS "Accounts",
            confidence AS "Confidence", toFloat64(volume) / pow(10, ifNull(decimals, 0)) AS "Volume",
            if(decimals IS NULL, 'raw units', 'tokens') AS "Unit", transfers AS "Transfers"
        FROM token_wash_rings
        WHERE ${ACTIVE_IN_RANGE}
        ORDER BY transfers DESC, ring
        LIMIT 10
      `,
      units: { Accounts: 'whole', Volume: 'count', Transfers: 'whole' },
      size: [24, 11],
      empty: 'No token rings found',
    }),
    table({
      title: 'Which NFTs came back to an owner most often?',
      description:
        'Items that returned to an earlier owner within 30 days, by way of another owner. A move to a wallet of one’s own and back looks the same.',
      query: sql`
        SELECT
            token_address AS "Token", label AS "Symbol", toString(token_id) AS "Item", members[1] AS "An owner",
            length(members) AS "Owners", toString(toDate(first_seen)) AS "First", toString(toDate(last_seen)) AS "Last",
            transfers AS "Transfers"
        FROM nft_round_trips
        WHERE ${ACTIVE_IN_RANGE}
        ORDER BY transfers DESC, token_address, token_id
        LIMIT 10
      `,
      units: { Owners: 'whole', Transfers: 'whole' },
      size: [24, 11],
      empty: 'No NFT round trips found',
    }),
  ],
};
