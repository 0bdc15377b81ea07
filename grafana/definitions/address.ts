import type { DashboardSpec } from '../dashboard.js';
import { flowOverTime, flowParties, flowTotal, type Flow } from '../flows.js';
import {
  ABOUT_TOKENS,
  bytesOf,
  ether,
  hexOf,
  OUTCOME,
  printable,
  SCAM_TITLE,
  TOKEN_SUM,
} from '../fragments.js';
import { entriesOf, latestBlocks, type Indexed } from '../lookups.js';
import { named, SHOWN_AMOUNT, SHOWN_TOKENS, withNames, withShown } from '../names.js';
import { table, type WeirPanel } from '../panels.js';
import { sql, typedHex } from '../query.js';
import { IN_HOURS } from '../time.js';

const PROMPT = 'Type or paste an address: 0x and 40 hex digits';
const HEX = typedHex('address', 40);
const BYTES = bytesOf(HEX);
/** Text that is no address would otherwise pass for the zero address. */
const IS_VALID = `${HEX} != '0x'`;

function flowOf(dataset: Indexed, side: 'from' | 'to'): Flow {
  const isEther = dataset === 'transactions';
  return {
    dataset,
    side,
    isOwn: (column) => `${column} = ${BYTES} AND ${IS_VALID}`,
    isOwnHex: (column) => `${column} = ${HEX}`,
    about: `${isEther ? 'Transactions' : 'Transfers'} ${side} this address.`,
    empty: {
      needs: [dataset],
      otherwise: `It ${side === 'to' ? 'received' : 'sent'} no ${isEther ? 'transactions' : 'tokens'} in this range`,
    },
  };
}

const [received, sent] = [flowOf('transactions', 'to'), flowOf('transactions', 'from')];
const [tokensIn, tokensOut] = [flowOf('token_transfers', 'to'), flowOf('token_transfers', 'from')];

const LATEST_FIRST = 'ORDER BY time DESC, block_number DESC, transaction_index DESC';
const LATEST = sql`
  SELECT
      time, block_number, transaction_index, value, receipt_status, hash,
      multiIf(from_bytes != ${BYTES}, 'In', to_bytes = from_bytes, 'Self', 'Out') AS direction,
      if(from_bytes = ${BYTES}, to_address, from_address) AS other
  FROM base_transactions
  WHERE (from_bytes = ${BYTES} OR to_bytes = ${BYTES}) AND ${IN_HOURS}
      AND block_number GLOBAL IN (${latestBlocks(sent, 25)})
  ${LATEST_FIRST}
  LIMIT 25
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
    columns: { Token: 'address', Amount: 'amount', Transfers: 'whole' },
    size: [12, 12],
    empty: flow.empty,
  });
}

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
        'Its label, its kind if it is among the contracts, its symbol if it is among the tokens, and the loaded blocks that it mined. The range does not apply.',
      query: sql`
        SELECT
            ${HEX} AS "Address", ${printable('any(name)')} AS "Name", ${printable('any(kind)')} AS "Kind of label",
            (SELECT anyOrNull(kind) FROM base_contracts WHERE address = ${BYTES}) AS "Kind of contract",
            (SELECT anyOrNull(label) FROM base_token_names WHERE token = ${BYTES}) AS "Token symbol",
            (SELECT sumOrNull(blocks) FROM monthly_miners WHERE miner = ${HEX}) AS "Blocks mined"
        FROM base_labels
        WHERE address = ${BYTES}
        HAVING ${IS_VALID}
      `,
      columns: { Address: 'address', 'Blocks mined': 'whole' },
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
        WHERE address = ${BYTES} AND ${IS_VALID} AND id GLOBAL IN (SELECT id FROM base_listing_ids WHERE address = ${BYTES})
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
      empty: { needs: ['transactions'], otherwise: 'It is in no ring that was found' },
    }),
    flowTotal(received, 5, 'Ether received', 12),
    flowTotal(sent, 6, 'Ether sent', 12),
    flowOverTime(received, 7, 'Ether received over time'),
    flowOverTime(sent, 8, 'Ether sent over time'),
    flowParties(received, 9, 'Who sent it the most'),
    flowParties(sent, 10, 'Whom it sent the most'),
    table({
      id: 11,
      title: 'Latest transactions',
      description:
        'The last 25 in the range. A creation has no counterparty. The outcome is known from receipts.',
      query: sql`
        ${withNames('time, block_number, transaction_index, value, receipt_status, hash, direction, other', LATEST, 'other')}
        SELECT
            toString(time) AS "Time (UTC)", direction AS "Direction", ${named('other', 'Counterparty')},
            ${ether('value')} AS "Ether", ${OUTCOME} AS "Outcome", hash AS "Transaction"
        FROM shown
        ${LATEST_FIRST}
      `,
      columns: { Counterparty: 'address', Ether: 'ether', Transaction: 'hash' },
      size: [24, 12],
      empty: { needs: ['transactions'], otherwise: 'It has no transactions in this range' },
    }),
    flowOverTime(tokensIn, 12, 'Token transfers received over time'),
    flowOverTime(tokensOut, 15, 'Token transfers sent over time'),
    topTokens(tokensIn, 13, 'Tokens received'),
    topTokens(tokensOut, 14, 'Tokens sent'),
  ],
};
