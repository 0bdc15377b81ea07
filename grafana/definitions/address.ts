import type { DashboardSpec } from '../dashboard.js';
import { flowOverTime, flowParties, flowTotal, sumsOf, type Flow } from '../flows.js';
import {
  ABOUT_TOKENS,
  bytesOf,
  ether,
  hexOf,
  named,
  OUTCOME,
  printable,
  SCAM_TITLE,
  TOKEN_SUM,
} from '../fragments.js';
import { table, type WeirPanel } from '../panels.js';
import { sql, typedHex } from '../query.js';
import { IN_HOURS, IN_SPAN } from '../time.js';

const PROMPT = 'Type or paste an address: 0x and 40 hex digits';
const HEX = typedHex('address', 40);
const BYTES = bytesOf(HEX);
/** Text that is no address would otherwise pass for the zero address. */
const IS_VALID = `${HEX} != '0x'`;

const is = (side: 'from' | 'to'): string => `${side}_bytes = ${BYTES} AND ${side}_address = ${HEX}`;

function flowOf(kind: 'ether' | 'tokens', side: 'from' | 'to'): Required<Flow> {
  const isEther = kind === 'ether';
  return {
    rows: isEther ? 'base_transactions' : 'base_token_transfers',
    where: is(side),
    party: isEther ? (side === 'to' ? 'from_bytes' : 'to_bytes') : 'token',
    ready: `address = ${BYTES} AND flow = '${kind} ${side}' AND ${IS_VALID}`,
    about: `${isEther ? 'Transactions' : 'Transfers'} ${side} this address.`,
    empty: {
      needs: [isEther ? 'transactions' : 'token_transfers'],
      otherwise: `It ${side === 'to' ? 'received' : 'sent'} no ${isEther ? 'transactions' : 'tokens'} in this range`,
    },
  };
}

const [received, sent] = [flowOf('ether', 'to'), flowOf('ether', 'from')];
const [tokensIn, tokensOut] = [flowOf('tokens', 'to'), flowOf('tokens', 'from')];

/**
 * This reads the table from its end, and stops. The setting keeps it from starting on every part at once. Where the
 * flow is summed, it reads only between its first and last times.
 */
const latestBlocks = ({ where, ready }: Required<Flow>): string => sql`
  WITH assumeNotNull((
      SELECT if(count() = 0, (0, 4294967295), (toUInt32(min(first)), toUInt32(max(last)))) FROM summary_busy WHERE ${ready})) AS span
  SELECT block_number FROM base_transactions WHERE ${where} AND ${IN_HOURS} AND ${IN_SPAN}
  ORDER BY block_number DESC LIMIT 25 SETTINGS read_in_order_use_virtual_row = 1
`;

/** The ten are a scalar, so that the transfers are read once although two steps use them. */
function topTokens(flow: Flow, id: number, title: string): WeirPanel {
  return table({
    id,
    title,
    description: `${flow.about} The ten tokens with the most. ${ABOUT_TOKENS}`,
    query: sql`
      WITH
      (
          SELECT groupArray((party, transfers, amount)) FROM
          (
              SELECT party, sum(n) AS transfers, ${TOKEN_SUM} AS amount
              FROM ${sumsOf(flow, 'party')}
              GROUP BY party
              ORDER BY transfers DESC, party
              LIMIT 10
          )
      ) AS leaders
      SELECT
          ${hexOf('token')} AS "Token", symbol AS "Symbol", if(is_nft, toFloat64(n), amount / pow(10, places)) AS "Amount",
          if(counted_in = '', 'raw units', counted_in) AS "Unit", n AS "Transfers"
      FROM (SELECT (arrayJoin(leaders) AS leader).1 AS token, leader.2 AS n, leader.3 AS amount) AS l
      LEFT JOIN
      (
          SELECT token, any(label) AS symbol, any(standard) = 'erc721' AS is_nft, any(scale) AS places, any(unit) AS counted_in
          FROM summary_tokens
          WHERE has(leaders.1, token)
          GROUP BY token
      ) AS s USING (token)
      ORDER BY n DESC, token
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
            ${named(HEX, 'Address')},
            ${printable(`(SELECT any(kind) FROM labels WHERE address = ${HEX})`)} AS "Kind of label",
            (SELECT anyOrNull(kind) FROM base_contracts WHERE address = ${BYTES}) AS "Kind of contract",
            (SELECT anyOrNull(label) FROM base_token_names WHERE token = ${BYTES}) AS "Token symbol",
            (SELECT sumOrNull(blocks) FROM monthly_miners WHERE miner = ${HEX}) AS "Blocks mined"
        WHERE ${IS_VALID}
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
        WHERE address = ${BYTES} AND ${IS_VALID}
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
        SELECT
            toString(time) AS "Time (UTC)", multiIf(from_bytes != ${BYTES}, 'In', to_bytes = from_bytes, 'Self', 'Out') AS "Direction",
            ${named(`if(from_bytes = ${BYTES}, to_address, from_address)`, 'Counterparty')},
            ${ether('value')} AS "Ether", ${OUTCOME} AS "Outcome", hash AS "Transaction"
        FROM base_transactions
        WHERE (from_bytes = ${BYTES} OR to_bytes = ${BYTES}) AND ${IN_HOURS}
            AND block_number GLOBAL IN ((${latestBlocks(sent)}) UNION ALL (${latestBlocks(received)}))
        ORDER BY block_number DESC, transaction_index DESC
        LIMIT 25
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
