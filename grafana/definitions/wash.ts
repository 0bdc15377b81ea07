import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, ether, hexOf, withCommas } from '../fragments.js';
import { named, nameOf, withNames } from '../names.js';
import { bars, graph, overMonths, stat, table, type Empty } from '../panels.js';
import { chosen, keepingChosen, sql } from '../query.js';
import { byMonth, FIRST_MONTH, IN_MONTHS } from '../time.js';

const empty: Empty = { needs: ['transactions'], otherwise: 'No ring was found in this range' };

const inRange = (view: string): string =>
  sql`(SELECT *, toStartOfMonth(block_timestamp) AS month FROM ${view} WHERE ${IN_MONTHS})`;

const TRANSFERS = inRange('wash_transfers');
const GRADED = sql`${TRANSFERS} AS t INNER JOIN (SELECT ring, size, confidence FROM wash_rings) AS r USING (ring)`;

/** The chosen ring's transfers. It may be a token's ring. */
const CHOSEN = sql`${inRange('base_ring_transfers')} WHERE ring = ${chosen('ring')}`;

/** Of a ring's transfer: its token's decimals, or -1 where they are not known. */
const DECIMALS = sql`
  if(token = '', 18, (
      SELECT ifNull(toInt16(any(n.decimals)), -1) FROM base_token_names AS n
      WHERE n.token GLOBAL IN (SELECT toFixedString(r.token, 20) FROM base_rings AS r WHERE r.ring = ${chosen('ring')})))
`;
const amountOf = (value: string): string =>
  `toFloat64(${value}) / pow(10, greatest(${DECIMALS} AS decimals, 0))`;
const UNIT = sql`multiIf(token = '', 'ETH', decimals < 0, 'raw units', 'tokens')`;

/** For rows with a `first_seen` and a `last_seen`. */
const ACTIVE_IN_RANGE = sql`
  toStartOfMonth(last_seen) >= ${FIRST_MONTH}
  AND toStartOfMonth(first_seen) <= toDate($__toTime, 'UTC')
`;

const TRADERS = sql`
  SELECT
      from_address, argMax(ring, value) AS largest, uniqExact(ring) AS rings, count() AS transfers,
      argMax(confidence, indexOf(['low', 'medium', 'high'], confidence)) AS best, sum(value) AS wei
  FROM ${GRADED}
  GROUP BY from_address
  ORDER BY wei DESC, from_address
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
                || if(token = '' AS is_ether, 'Ether', 'a token') AS text
        FROM base_rings
        WHERE ${ACTIVE_IN_RANGE}
        ORDER BY is_ether DESC, if(is_ether, volume, toUInt256(transfers)) DESC, ring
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
      empty: { needs: ['transactions'], otherwise: 'No search has ended yet' },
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
      size: [12, 12],
      empty,
    }),
    graph({
      id: 11,
      title: 'The chosen ring',
      description: 'Its accounts, with an arrow for each pair that has marked transfers in the range.',
      nodes: sql`
        ${withNames('id', `SELECT DISTINCT ${hexOf('arrayJoin([from_address, to_address])')} AS id FROM ${CHOSEN}`, 'id')}
        SELECT id, left(id, 6) || '…' || right(id, 4) AS title, ${nameOf('id')} AS subtitle, id AS detail__Address
        FROM shown
        ORDER BY id
      `,
      edges: sql`
        SELECT
            source || target AS id, ${hexOf('from_address')} AS source, ${hexOf('to_address')} AS target,
            ${withCommas(`round(${amountOf('sum(value)')}, 4)`)} || ' ' || ${UNIT} AS mainstat,
            toString(count()) || if(count() = 1, ' transfer', ' transfers') AS secondarystat
        FROM ${CHOSEN}
        GROUP BY token, from_address, to_address
        ORDER BY id
      `,
      size: [12, 12],
      empty,
    }),
    table({
      id: 7,
      title: 'Transfers of the chosen ring',
      description:
        'Its first 100 marked transfers in the range. The views wash_transfers and token_wash_transfers have them all.',
      query: sql`
        ${withNames(
          'token, block_number, block_timestamp, hash, from_address, to_address, value',
          `SELECT * FROM ${CHOSEN} ORDER BY block_number, hash, from_address, value LIMIT 100`,
          hexOf('from_address'),
          hexOf('to_address'),
        )}
        SELECT
            toString(block_timestamp) AS "Time (UTC)", ${named(hexOf('from_address'), 'From', 'From name')},
            ${named(hexOf('to_address'), 'To', 'To name')}, ${amountOf('value')} AS "Amount", ${UNIT} AS "Unit",
            ${hexOf('hash')} AS "Transaction"
        FROM shown
        ORDER BY block_number, hash, from_address, value
      `,
      columns: { From: 'address', To: 'address', Amount: 'amount', Transaction: 'hash' },
      size: [24, 9],
      empty,
    }),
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
      title: 'Top ten traders by Ether sent within rings',
      description:
        'The ring is the one of its largest transfer, and the confidence is that of its best ring.',
      query: sql`
        ${withNames('from_address, largest, rings, transfers, best, wei', TRADERS, 'from_address')}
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
      description: `Rings that were active in the range, each with all its transfers. ${ABOUT_TOKENS}`,
      query: sql`
        SELECT
            ring AS "Ring", token_address AS "Token", label AS "Symbol", size AS "Accounts",
            confidence AS "Confidence", toFloat64(volume) / pow(10, ifNull(decimals, 0)) AS "Volume",
            if(decimals IS NULL, 'raw units', 'tokens') AS "Unit", transfers AS "Transfers"
        FROM token_wash_rings
        WHERE ${ACTIVE_IN_RANGE}
        ORDER BY transfers DESC, ring
        LIMIT 10
      `,
      columns: { Ring: 'ring', Token: 'address', Accounts: 'whole', Volume: 'amount', Transfers: 'whole' },
      size: [24, 12],
      empty: { ...empty, needs: ['token_transfers'] },
    }),
    table({
      id: 9,
      title: 'NFTs that came back to an owner most often',
      description:
        'Items that returned to an earlier owner within 30 days, by way of another owner. A move to a wallet of one’s own and back looks the same.',
      query: sql`
        ${withNames('token_address, label, token_id, members, first_seen, last_seen, transfers', ROUND_TRIPS, 'members[1]')}
        SELECT
            token_address AS "Token", label AS "Symbol", toString(token_id) AS "Item", ${named('members[1]', 'An owner')},
            length(members) AS "Owners", toString(toDate(first_seen)) AS "First", toString(toDate(last_seen)) AS "Last",
            transfers AS "Transfers"
        FROM shown
        ${BY_ROUND_TRIPS}
      `,
      columns: { Token: 'address', 'An owner': 'address', Owners: 'whole', Transfers: 'whole' },
      size: [24, 12],
      empty: { needs: ['token_transfers'], otherwise: 'No NFT came back in this range' },
    }),
  ],
};
