// The panels of the Wash page that are about the chosen ring, which may be of Ether or of a token.
import { exactAmount, hexOf, withCommas } from '../fragments.js';
import { nameOf, named, withNames, withParties } from '../names.js';
import { onPage } from '../paging.js';
import { graph, table, type Cause, type Empty } from '../panels.js';
import { chosen, sql } from '../query.js';
import { inRange } from '../range.js';

export const NOT_SEARCHED: Cause = {
  query: 'SELECT 1 FROM base_searches HAVING count() = 0',
  says: 'Not searched yet: run `weir wash`',
};

const RING = `base_rings WHERE ring = ${chosen('ring')}`;

const unknown: Empty = {
  needs: ['transactions'],
  unless: [NOT_SEARCHED],
  otherwise: 'The last search found no such ring, or none is chosen',
};

const empty: Empty = {
  needs: ['transactions'],
  unless: [NOT_SEARCHED, { query: `SELECT 1 FROM ${RING} HAVING count() = 0`, says: unknown.otherwise }],
  otherwise: 'The chosen ring has no transfers in this range',
};

const TRANSFERS = sql`base_ring_transfers WHERE ring = ${chosen('ring')} AND ${inRange('block_timestamp')}`;

const ITS_TOKEN = sql`
  base_token_names AS n WHERE n.token GLOBAL IN (SELECT toFixedString(r.token, 20) FROM base_rings AS r WHERE r.ring = ${chosen('ring')})
`;

/** Of a ring's transfer: its token's decimals, or -1 where they are not known. */
const DECIMALS = sql`if(token = '', 18, assumeNotNull((SELECT ifNull(toInt16(any(n.decimals)), -1) FROM ${ITS_TOKEN})))`;
const SCALE = `greatest(${DECIMALS}, 0)`;
const UNIT = sql`multiIf(token = '', 'ETH', ${DECIMALS} < 0, 'raw units', 'tokens')`;
const amountOf = (value: string): string => `toFloat64(${value}) / pow(10, ${SCALE})`;

export const ringGrade = table({
  id: 13,
  title: 'Why the chosen ring has its grade',
  description:
    'Five rounds give a point, and ten give two. An imbalance of up to 0.1% gives one. A round of up to a day gives one, and of up to an hour two. ' +
    'Four points are high and two medium; under three rounds is low. The range does not apply.',
  query: sql`
    SELECT
        ring AS "Ring", if(token = '', 'Ether', ifNull(nullIf((SELECT any(label) FROM ${ITS_TOKEN}), ''), 'A token')) AS "Moves",
        if(token = '', '', ${hexOf('token')}) AS "Token", length(members) AS "Accounts", toUInt64(rounds) AS "Rounds",
        toFloat64(imbalance) AS "Imbalance", toFloat64(round_seconds) AS "A round takes", toString(confidence) AS "Confidence"
    FROM ${RING}
  `,
  columns: {
    Token: 'token',
    Accounts: 'whole',
    Rounds: 'whole',
    Imbalance: 'share',
    'A round takes': 'seconds',
  },
  size: [24, 4],
  empty: unknown,
});

export const ringGraph = graph({
  id: 11,
  title: 'The chosen ring',
  description: 'Its accounts, with an arrow for each pair that has marked transfers in the range.',
  nodes: sql`
    ${withNames('id', `SELECT DISTINCT ${hexOf('arrayJoin([from_address, to_address])')} AS id FROM ${TRANSFERS}`, 'id')}
    SELECT id, left(id, 6) || '…' || right(id, 4) AS title, ${nameOf('id')} AS subtitle, id AS detail__Address
    FROM shown
    ORDER BY id
  `,
  edges: sql`
    SELECT
        source || target AS id, ${hexOf('from_address')} AS source, ${hexOf('to_address')} AS target,
        if((${amountOf('sum(value)')} AS amount) BETWEEN 1 AND 1e15, ${withCommas('round(amount, 4)')}, ${exactAmount('sum(value)', SCALE)})
            || ' ' || ${UNIT} AS mainstat,
        toString(count()) || if(count() = 1, ' transfer', ' transfers') AS secondarystat
    FROM ${TRANSFERS}
    GROUP BY token, from_address, to_address
    ORDER BY id
  `,
  size: [12, 14],
  empty,
});

const MEMBERS = sql`
  SELECT token, side.1 AS member, sumIf(value, side.2) AS sent, sumIf(value, NOT side.2) AS received
  FROM (SELECT token, value, arrayJoin([(from_address, true), (to_address, false)]) AS side FROM ${TRANSFERS})
  GROUP BY token, member
  ORDER BY sent DESC, member
  ${onPage('account_page')}
`;

export const ringAccounts = table({
  id: 14,
  title: 'Accounts of the chosen ring',
  description: 'What each sent and received in its marked transfers in the range.',
  query: sql`
    ${withParties('token, member, sent, received', MEMBERS, hexOf('member'))}
    SELECT ${named(hexOf('member'), 'Address')}, ${amountOf('sent')} AS "Sent", ${amountOf('received')} AS "Received", ${UNIT} AS "Unit"
    FROM shown
    ORDER BY sent DESC, member
  `,
  columns: { Address: 'address', Sent: 'amount', Received: 'amount' },
  page: 'account_page',
  size: [12, 14],
  empty,
});

const IN_ORDER = 'ORDER BY block_number, hash, from_address, to_address, value';

export const ringTransfers = table({
  id: 7,
  title: 'Transfers of the chosen ring',
  description: 'Its marked transfers in the range, from the first.',
  query: sql`
    ${withParties(
      'token, block_number, block_timestamp, hash, from_address, to_address, value',
      `SELECT * FROM ${TRANSFERS} ${IN_ORDER} ${onPage('page')}`,
      hexOf('from_address'),
      hexOf('to_address'),
    )}
    SELECT
        toString(block_timestamp) AS "Time (UTC)", ${named(hexOf('from_address'), 'From', 'From name')},
        ${named(hexOf('to_address'), 'To', 'To name')}, ${exactAmount('value', SCALE)} AS "Amount", ${UNIT} AS "Unit",
        ${hexOf('hash')} AS "Transaction"
    FROM shown
    ${IN_ORDER}
  `,
  columns: { From: 'address', To: 'address', Amount: 'exact', Transaction: 'hash' },
  page: 'page',
  size: [24, 12],
  empty,
});
