import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, ether } from '../fragments.js';
import { named, withParties } from '../names.js';
import { bars, overMonths, stat, table, type Empty } from '../panels.js';
import { keepingChosen, sql } from '../query.js';
import { ACTIVE_IN_RANGE, inRange } from '../range.js';
import { byMonth } from '../time.js';
import { NOT_SEARCHED, ringAccounts, ringGrade, ringGraph, ringTransfers } from './ring.js';

const empty: Empty = {
  needs: ['transactions'],
  unless: [NOT_SEARCHED],
  otherwise: 'No ring moved Ether in this range',
};

const IN_RANGE = inRange('block_timestamp');
const TRANSFERS = sql`(SELECT *, toStartOfMonth(block_timestamp) AS month FROM wash_transfers WHERE ${IN_RANGE})`;
const GRADED = sql`${TRANSFERS} AS t INNER JOIN (SELECT ring, size, confidence FROM wash_rings) AS r USING (ring)`;

/** The accounts of a ring send about the same, so those of the largest would fill the table. */
const TRADERS = sql`
  SELECT
      from_address, argMax(ring, value) AS largest, uniqExact(ring) AS rings, count() AS transfers,
      argMax(confidence, indexOf(['low', 'medium', 'high'], confidence)) AS best, sum(value) AS wei
  FROM ${GRADED}
  GROUP BY from_address
  ORDER BY wei DESC, from_address
  LIMIT 3 BY largest
  LIMIT 10
`;

const BY_ROUND_TRIPS = 'ORDER BY transfers DESC, token_address, token_id';
const ROUND_TRIPS = sql`SELECT * FROM nft_round_trips WHERE ${ACTIVE_IN_RANGE} ${BY_ROUND_TRIPS} LIMIT 10`;

export const wash: DashboardSpec = {
  name: 'wash',
  title: 'Wash trading',
  description:
    'Accounts that pass Ether, tokens or NFTs round and end where they began. A ring is a pattern, not proof.',
  variables: [
    {
      name: 'ring',
      label: 'Ring',
      query: keepingChosen(
        'ring',
        '[0-9a-f]+',
        sql`
        SELECT
            ring AS choice,
            ring || ': ' || toString(length(members)) || if(length(members) = 1, ' account, ', ' accounts, ')
                || if(token = '' AS is_ether, 'Ether', if(label = '', 'a token', label)) AS text
        FROM
        (
            SELECT ring, sum(value) AS moved, count() AS moves FROM base_ring_transfers WHERE ${IN_RANGE} GROUP BY ring
        ) AS m
        INNER JOIN base_rings AS r USING (ring)
        LEFT JOIN
        (
            SELECT substring(n.token, 1) AS bytes, label FROM base_token_names AS n
            WHERE n.token GLOBAL IN (SELECT toFixedString(token, 20) FROM base_rings)
        ) AS n ON bytes = token
        ORDER BY is_ether DESC, if(is_ether, moved, toUInt256(moves)) DESC, ring
        LIMIT 1000 BY is_ether
      `,
      ),
    },
  ],
  panels: [
    stat({
      id: 2,
      title: 'Rings that moved Ether',
      description: 'Those with a marked transfer in the range. A self-transfer is a ring of one.',
      query: sql`SELECT nullIf(uniqExact(ring), 0) AS "Rings" FROM ${TRANSFERS}`,
      shown: 'whole',
      width: 8,
      empty,
    }),
    stat({
      id: 3,
      title: 'Ether moved within rings',
      description: 'The sum of the marked transfers. The same coins count at every hop.',
      query: sql`SELECT ${ether('sumOrNull(value)')} AS "Ether" FROM ${TRANSFERS}`,
      shown: 'totalEther',
      width: 8,
      empty,
    }),
    stat({
      id: 12,
      title: 'Age of these results',
      description:
        'Since the last search for rings began. Rows that came later are not in it. `weir up` searches again in the background when rows have changed, and `weir wash` at once. The range does not apply.',
      query: sql`SELECT dateDiff('second', minOrNull(began), now()) AS "Age" FROM base_searches`,
      shown: 'seconds',
      width: 8,
      empty: { needs: ['transactions'], otherwise: NOT_SEARCHED.says },
    }),
    table({
      id: 10,
      title: 'Top ten rings by Ether moved',
      description:
        'Their marked transfers in the range. Confidence is graded by repetition, balance and timing.',
      query: sql`
        SELECT
            ring AS "Ring", size AS "Accounts", count() AS "Transfers", confidence AS "Confidence", ${ether('sum(value)')} AS "Ether"
        FROM ${GRADED}
        GROUP BY ring, size, confidence
        ORDER BY sum(value) DESC, ring
        LIMIT 10
      `,
      columns: { Ring: 'ring', Accounts: 'whole', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty,
    }),
    ringGrade,
    ringGraph,
    ringAccounts,
    ringTransfers,
    bars({
      id: 5,
      title: 'Rings of Ether by size',
      description: 'Those with a marked transfer in the range, by their number of accounts.',
      query: sql`
        SELECT
            multiIf(size <= 5, toString(size), size <= 10, '6–10', size <= 20, '11–20', size <= 50, '21–50', '51+') AS "Accounts",
            uniqExact(ring) AS "Rings"
        FROM ${GRADED}
        GROUP BY "Accounts"
        ORDER BY min(size)
      `,
      by: 'Accounts',
      axis: 'rings',
      size: [9, 8],
      empty,
    }),
    overMonths({
      id: 6,
      title: 'Ether moved within rings, by confidence',
      description: "Marked transfers by month, and by their ring's confidence.",
      query: byMonth('confidence', ether('sum(t.value)'), GRADED),
      axis: 'ETH',
      size: [15, 8],
      empty,
    }),
    table({
      id: 4,
      title: 'Top traders by Ether sent within rings, three a ring at most',
      description:
        'The ring is the one of its largest transfer, and the confidence is that of its best ring. The view wash_traders has them all.',
      query: sql`
        ${withParties('from_address, largest, rings, transfers, best, wei', TRADERS, 'from_address')}
        SELECT
            ${named('from_address', 'Address')}, largest AS "Ring", rings AS "Rings", transfers AS "Transfers",
            best AS "Confidence", ${ether('wei')} AS "Ether"
        FROM shown
        ORDER BY wei DESC, from_address
      `,
      columns: { Address: 'address', Ring: 'ring', Rings: 'whole', Transfers: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 12],
      empty,
    }),
    table({
      id: 8,
      title: 'Top ten token rings by transfers',
      description: `Their marked transfers in the range. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT
            ring AS "Ring", token_address AS "Token", label AS "Symbol", size AS "Accounts",
            confidence AS "Confidence", moved / pow(10, ifNull(decimals, 0)) AS "Volume",
            if(decimals IS NULL, 'raw units', 'tokens') AS "Unit", moves AS "Transfers"
        FROM token_wash_rings AS r
        INNER JOIN
        (
            SELECT ring, toFloat64(sum(value)) AS moved, count() AS moves FROM token_wash_transfers WHERE ${IN_RANGE} GROUP BY ring
        ) AS m USING (ring)
        ORDER BY moves DESC, ring
        LIMIT 10
      `,
      columns: { Ring: 'ring', Token: 'token', Accounts: 'whole', Volume: 'amount', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 12],
      empty: { ...empty, needs: ['token_transfers'], otherwise: 'No ring moved a token in this range' },
    }),
    table({
      id: 9,
      title: 'NFTs that came back to an owner most often',
      description:
        'Items that returned to an earlier owner within 30 days, by way of another owner. Each counts its transfers from First to Last, if the range meets that time. A move to a wallet of one’s own and back looks the same.',
      query: sql`
        ${withParties('token_address, label, token_id, members, first_seen, last_seen, transfers', ROUND_TRIPS, 'members[1]')}
        SELECT
            token_address AS "Token", label AS "Symbol", toString(token_id) AS "Item", ${named('members[1]', 'An owner')},
            length(members) AS "Owners", toString(toDate(first_seen)) AS "First", toString(toDate(last_seen)) AS "Last",
            transfers AS "Transfers"
        FROM shown
        ${BY_ROUND_TRIPS}
      `,
      columns: { Token: 'token', 'An owner': 'address', Owners: 'whole', Transfers: 'whole' },
      gauge: 'Transfers',
      size: [24, 12],
      empty: { ...empty, needs: ['token_transfers'], otherwise: 'No NFT came back in this range' },
    }),
  ],
};
