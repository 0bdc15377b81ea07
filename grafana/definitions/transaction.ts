import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_TOKENS, bytesOf, ether, named, OUTCOME } from '../fragments.js';
import { table, type Empty } from '../panels.js';
import { sql, typedHex } from '../query.js';

const HASH = typedHex('transaction', 64);
const empty: Empty = { needs: ['transactions'], otherwise: 'No transaction has this hash' };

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
        SELECT ${named('from_address', 'From', 'From name')}, ${named('to_address', 'To', 'To name')}
        FROM base_transactions
        WHERE hash = ${HASH}
      `,
      columns: { From: 'address', To: 'address' },
      size: [24, 4],
      empty,
    }),
    table({
      id: 3,
      title: 'Value and fee',
      description: 'The outcome, the gas used and the fee are known from its receipt.',
      query: sql`
        SELECT
            toString(time) AS "Time (UTC)", block_number AS "Block", ${OUTCOME} AS "Outcome", ${ether('value')} AS "Ether",
            toString(value) AS "Wei", gas AS "Gas limit", receipt_gas_used AS "Gas used", gas_price / 1e9 AS "Gas price",
            ${ether('fee')} AS "Fee"
        FROM base_transactions
        WHERE hash = ${HASH}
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
        SELECT
            token_address AS "Token", label AS "Symbol", ${named('from_address', 'From', 'From name')},
            ${named('to_address', 'To', 'To name')},
            toFloat64(value) / pow(10, if(token_id IS NULL, ifNull(decimals, 0), 0)) AS "Amount",
            ifNull('of item ' || toString(token_id), if(decimals IS NULL, 'raw units', 'tokens')) AS "Unit"
        FROM (SELECT *, ${bytesOf('token_address')} AS token FROM token_transfers WHERE transaction_hash = ${HASH}) AS t
        LEFT JOIN (SELECT token, label, decimals FROM base_token_names) AS n USING (token)
        ORDER BY log_index, batch_index
        LIMIT 100
      `,
      columns: { Token: 'address', From: 'address', To: 'address', Amount: 'amount' },
      size: [24, 12],
      empty: { needs: ['token_transfers'], otherwise: 'No token transfer has this hash' },
    }),
  ],
};
