import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { flowOverTime, flowParties, flowTotal, type Flow } from '../flows.js';
import { ABOUT_TOKENS, exactAmount, hexOf, listOf, printable, SCAM_TITLE, TOKEN_SUM } from '../fragments.js';
import { ownRows, traceList, transactionList, transferList } from '../lists.js';
import { blocksCreating, entriesOf, type Indexed } from '../lookups.js';
import { SHOWN_AMOUNT, SHOWN_TOKENS, withShown } from '../names.js';
import { table, type WeirPanel } from '../panels.js';
import { sql, typedAddress, typedHex } from '../query.js';
import { IN_RANGE } from '../range.js';
import { NOT_SEARCHED } from './ring.js';

const PROMPT = 'Type or paste an address: 0x and 40 hex digits';
const HEX = typedHex('address', 40);
const BYTES = typedAddress('address');

function flowOf(dataset: Indexed, side: 'from' | 'to'): Flow {
  const isEther = dataset === 'transactions';
  return {
    dataset,
    side,
    isOwn: (column) => `${column} = ${BYTES}`,
    isOwnRow: (own) => `${own}_bytes = ${BYTES} AND ${own}_address = ${HEX}`,
    about: `${isEther ? 'Transactions' : 'Transfers'} ${side} this address.`,
    empty: {
      needs: [dataset],
      otherwise: `It ${side === 'to' ? 'received' : 'sent'} no ${isEther ? 'transactions' : 'tokens'} in this range`,
    },
  };
}

const [received, sent] = [flowOf('transactions', 'to'), flowOf('transactions', 'from')];
const [tokensIn, tokensOut] = [flowOf('token_transfers', 'to'), flowOf('token_transfers', 'from')];

/** Its creation's hash and Ether, which are '' where no receipt tells of one. */
const CREATION = sql`
  SELECT (ifNull(any(hash), ''), if(count() = 0, '', ${exactAmount('any(value)')} || ' ETH')) FROM base_transactions
  WHERE created = ${BYTES} AND moved AND block_number GLOBAL IN (${blocksCreating(BYTES)})
`;

function topTokens(flow: Flow, id: number, title: string): WeirPanel {
  const ten = sql`
    SELECT token, sum(n) AS transfers, ${TOKEN_SUM} AS raw_amount
    FROM ${entriesOf(flow)}
    GROUP BY token
    HAVING transfers != 0
    ORDER BY transfers DESC, token
    LIMIT 10
  `;
  return table({
    id,
    title,
    description: `${flow.about} The ten tokens with the most. ${ABOUT_TOKENS}`,
    query: sql`
      ${withShown('token, transfers, raw_amount', ten)}
      SELECT
          ${hexOf('token')} AS "Token", label AS "Symbol", ${SHOWN_AMOUNT} AS "Amount", unit AS "Unit",
          toUInt64(transfers) AS "Transfers"
      FROM ${SHOWN_TOKENS}
      ORDER BY transfers DESC, token
    `,
    columns: { Token: 'token', Amount: 'amount', Transfers: 'whole' },
    gauge: 'Transfers',
    size: [12, 12],
    empty: flow.empty,
  });
}

/** The rows of base_flows' kinds, and one for its fees, in this order. */
const KINDS = {
  transaction: 'Transactions',
  internal: 'Internal transfers',
  fee: 'Fees',
  tip: 'Tips, as a miner',
  reward: 'Rewards',
  withdrawal: 'Withdrawals',
  burn: 'Burnt by selfdestruct',
};

const byKind = table({
  id: 17,
  title: 'All its Ether, by kind',
  description:
    'Of what is loaded, in the range. The last row is the change of its balance only where every block, transaction, receipt and trace of the range is loaded.',
  query: sql`
    SELECT
        if(place = 0, 'All that is loaded', ${listOf(Object.values(KINDS))}[place]) AS "Kind",
        ${exactAmount('wei_in')} AS "Received", ${exactAmount('wei_out')} AS "Sent",
        if(wei_in < wei_out, '-', '') || ${exactAmount('toUInt256(greatest(wei_in, wei_out) - least(wei_in, wei_out))')} AS "Net"
    FROM
    (
        SELECT indexOf(${listOf(Object.keys(KINDS))}, part.1) AS place, sum(part.2) AS wei_in, sum(part.3) AS wei_out
        FROM
        (
            SELECT kind, sum(received) AS r, sum(sent) AS s, sum(fee) AS f FROM base_flows
            WHERE bytes = ${BYTES} AND address = ${HEX} AND ${IN_RANGE}
            GROUP BY kind
        )
        ARRAY JOIN [(kind, r, s), ('fee', toUInt256(0), f), ('', r, toUInt256(s + f))] AS part
        GROUP BY place
        HAVING wei_in != 0 OR wei_out != 0
    )
    ORDER BY place = 0, place
  `,
  columns: { Received: 'exact', Sent: 'exact', Net: 'exact' },
  size: [24, 9],
  empty: { needs: ['transactions'], otherwise: 'It received and sent no Ether in this range' },
});

export const address: DashboardSpec = {
  name: 'address',
  title: 'Address',
  description: 'What weir knows of one address, and whom it dealt with.',
  variables: [{ name: 'address', label: 'Address', prompt: PROMPT }],
  panels: [
    table({
      id: 2,
      title: 'What it is',
      description:
        'Its label, its kind if it is among the contracts, its symbol if it is among the tokens, the loaded blocks that it mined, and the transaction that created it if a receipt tells. The Ether that it began with is among what it received only under “All its Ether, by kind”. The range does not apply.',
      query: sql`
        WITH assumeNotNull((${CREATION})) AS creation
        SELECT
            ${HEX} AS "Address", ${printable('any(name)')} AS "Name", ${printable('any(kind)')} AS "Kind of label",
            ifNull((SELECT anyOrNull(kind) FROM base_contracts WHERE address = ${BYTES}), '') AS "Kind of contract",
            ifNull((SELECT anyOrNull(label) FROM base_token_names WHERE token = ${BYTES}), '') AS "Token symbol",
            (SELECT sumOrNull(blocks) FROM monthly_miners WHERE miner = ${HEX}) AS "Blocks mined",
            if(assumeNotNull((SELECT sum(transfers) FROM base_token_sums WHERE token = ${BYTES})) > 0, ${HEX}, '') AS "As a token",
            creation.1 AS "Created by", creation.2 AS "Began with"
        FROM base_labels
        WHERE address = ${BYTES}
        HAVING ${BYTES} IS NOT NULL
      `,
      columns: { Address: 'address', 'Blocks mined': 'whole', 'As a token': 'token', 'Created by': 'hash' },
      size: [24, 4],
      empty: { needs: [], otherwise: PROMPT },
    }),
    table({
      id: 3,
      title: 'Scams that list it',
      description: 'From the scam lists that are loaded. The range does not apply.',
      query: sql`
        SELECT ${SCAM_TITLE} AS "Scam", ${printable('category')} AS "Category", ${printable('status')} AS "Status"
        FROM base_listings
        WHERE address = ${BYTES} AND id GLOBAL IN (SELECT id FROM base_listing_ids WHERE address = ${BYTES})
        ORDER BY id, name
      `,
      columns: { Scam: 'scam' },
      size: [12, 4],
      empty: { needs: ['scams'], otherwise: 'No scam lists this address' },
    }),
    table({
      id: 4,
      title: 'Wash rings that it is in',
      description: 'Of Ether and of tokens. A ring is a pattern, not proof. The range does not apply.',
      query: sql`
        SELECT
            ring AS "Ring", if(token = '', 'Ether', 'A token') AS "Moves", length(members) AS "Accounts",
            toString(confidence) AS "Confidence"
        FROM base_rings
        WHERE has(members, ${HEX})
        ORDER BY transfers DESC, ring
      `,
      columns: { Ring: 'ring', Accounts: 'whole' },
      size: [12, 4],
      empty: {
        needs: ['transactions'],
        unless: [NOT_SEARCHED],
        otherwise: 'It is in no ring that was found',
      },
    }),
    coverage(18),
    byKind,
    flowTotal(received, 5, 'Ether received', 12),
    flowTotal(sent, 6, 'Ether sent', 12),
    flowOverTime(received, 7, 'Ether received over time'),
    flowOverTime(sent, 8, 'Ether sent over time'),
    flowParties(received, 9, 'Who sent it the most'),
    flowParties(sent, 10, 'Whom it sent the most'),
    transactionList(
      {
        id: 11,
        title: 'Latest transactions',
        about: 'Those that it sent or received.',
        page: 'page',
        empty: { needs: ['transactions'], otherwise: 'It has no transactions in this range' },
      },
      ownRows(sent, ['from', 'to'], 'page'),
      HEX,
    ),
    traceList(
      {
        id: 19,
        title: 'Latest internal transfers and rewards',
        about: 'Those that it sent or received, the latest first.',
        page: 'internal_page',
        empty: { needs: ['traces'], otherwise: 'It has no internal transfers or rewards in this range' },
      },
      ownRows({ ...sent, dataset: 'traces' }, ['from', 'to'], 'internal_page'),
      { own: HEX },
    ),
    flowOverTime(tokensIn, 12, 'Token transfers received over time'),
    flowOverTime(tokensOut, 15, 'Token transfers sent over time'),
    topTokens(tokensIn, 13, 'Tokens received'),
    topTokens(tokensOut, 14, 'Tokens sent'),
    transferList(
      {
        id: 16,
        title: 'Latest token transfers',
        about: 'Those that it sent or received, the latest first.',
        page: 'token_page',
        empty: { needs: ['token_transfers'], otherwise: 'It has no token transfers in this range' },
      },
      ownRows(tokensOut, ['from', 'to'], 'token_page'),
      { own: HEX },
    ),
  ],
};
