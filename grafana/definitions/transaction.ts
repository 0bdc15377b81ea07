import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, bytesOf, ether, OUTCOME } from '../fragments.js';
import { blocksWithHash } from '../lookups.js';
import { named, withNames } from '../names.js';
import { table, type Empty } from '../panels.js';
import { sql, typedHex } from '../query.js';

const HASH = typedHex('transaction', 64);
const empty: Empty = { needs: ['transactions'], otherwise: 'No transaction has this hash' };

const TRANSACTION = sql`
  base_transactions WHERE block_number GLOBAL IN (${blocksWithHash('transactions', HASH)}) AND hash = ${HASH}
`;

const TRANSFERS = sql`
  SELECT * FROM token_transfers
  WHERE block_number GLOBAL IN (${blocksWithHash('token_transfers', HASH)}) AND transaction_hash = ${HASH}
  ORDER BY log_index, batch_index
  LIMIT 100
`;

export const transaction: DashboardSpec = {
  name: 'transaction',
  title: 'Transaction',
  description: 'One transaction, whatever the time range.',
  unlisted: true,
  variables: [{ name: 'transaction', label: 'Hash', prompt: 'Type or paste a hash: 0x and 64 hex digits' }],
  panels: [
    table({
      id: 2,
      title: 'Sender and recipient',
      description: 'A creation has no recipient.',
      query: sql`
        ${withNames('from_address, to_address', `SELECT from_address, to_address FROM ${TRANSACTION}`, 'from_address', 'to_address')}
        SELECT ${named('from_address', 'From', 'From name')}, ${named('to_address', 'To', 'To name')} FROM shown
      `,
      columns: { From: 'address', To: 'address' },
      size: [24, 4],
      empty,
    }),
    table({
      id: 3,
      title: 'Value and fee',
      description:
        'The outcome, the gas used and the fee are known from its receipt. The fee is without any blob fee or L1 fee.',
      query: sql`
        SELECT
            toString(time) AS "Time (UTC)", shown_block AS "Block", ${OUTCOME} AS "Outcome", ${ether('value')} AS "Ether",
            toString(value) AS "Wei", gas AS "Gas limit", receipt_gas_used AS "Gas used", gas_price / 1e9 AS "Gas price",
            ${ether('fee')} AS "Fee"
        FROM ${TRANSACTION}
      `,
      columns: {
        Block: 'whole',
        Ether: 'ether',
        'Gas limit': 'gas',
        'Gas used': 'gas',
        'Gas price': 'gwei',
        Fee: 'ether',
      },
      size: [24, 4],
      empty,
    }),
    table({
      id: 4,
      title: 'Its token transfers',
      description: `The first 100, in the order of their logs. ${ABOUT_TOKENS}`,
      query: sql`
        ${withNames('token_address, from_address, to_address, value, token_id, log_index, batch_index', TRANSFERS, 'from_address', 'to_address')}
        SELECT
            token_address AS "Token", label AS "Symbol", ${named('from_address', 'From', 'From name')},
            ${named('to_address', 'To', 'To name')},
            toFloat64(value) / pow(10, if(token_id IS NULL, ifNull(decimals, 0), 0)) AS "Amount",
            ifNull('of item ' || toString(token_id), if(decimals IS NULL, 'raw units', 'tokens')) AS "Unit"
        FROM (SELECT *, ${bytesOf('token_address')} AS token FROM shown) AS t
        LEFT JOIN
        (
            SELECT token, label, decimals FROM base_token_names WHERE token GLOBAL IN (SELECT ${bytesOf('token_address')} FROM shown)
        ) AS n USING (token)
        ORDER BY log_index, batch_index
      `,
      columns: { Token: 'address', From: 'address', To: 'address', Amount: 'amount' },
      size: [24, 12],
      empty: { needs: ['token_transfers'], otherwise: 'No token transfer has this hash' },
    }),
  ],
};
