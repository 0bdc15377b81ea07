import type { DashboardSpec } from '../dashboard.js';
import { exactAmount, hexOf } from '../fragments.js';
import { OUTCOME, transferList } from '../lists.js';
import { blocksWithHash } from '../lookups.js';
import { named, withParties } from '../names.js';
import { table, type Empty } from '../panels.js';
import { sql, typedHex } from '../query.js';

const HASH = typedHex('transaction', 64);
const empty: Empty = { needs: ['transactions'], otherwise: 'No loaded transaction has this hash' };

const TRANSACTION = sql`
  base_transactions WHERE block_number GLOBAL IN (${blocksWithHash('transactions', HASH)}) AND hash = ${HASH}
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
      description: 'A creation has no recipient. Its receipt names the contract that it made.',
      query: sql`
        ${withParties('from_address, to_address, created', `SELECT * FROM ${TRANSACTION}`, 'from_address', 'to_address')}
        SELECT
            ${named('from_address', 'From', 'From name')}, ${named("ifNull(to_address, '')", 'To', 'To name')},
            if(to_address IS NULL, ifNull(${hexOf('created')}, 'Unknown'), '') AS "Contract created"
        FROM shown
      `,
      columns: { From: 'address', To: 'address', 'Contract created': 'address' },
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
            toString(time) AS "Time (UTC)", shown_block AS "Block", ${OUTCOME} AS "Outcome", ${exactAmount('value')} AS "Ether",
            toString(value) AS "Wei", gas AS "Gas limit", receipt_gas_used AS "Gas used", gas_price / 1e9 AS "Gas price",
            if(fee IS NULL, 'Unknown', ${exactAmount('assumeNotNull(fee)')} || ' ETH') AS "Fee"
        FROM ${TRANSACTION}
      `,
      columns: {
        Block: 'whole',
        Ether: 'exact',
        Wei: 'exact',
        'Gas limit': 'gas',
        'Gas used': 'gas',
        'Gas price': 'gwei',
        Fee: 'exact',
      },
      size: [24, 4],
      empty,
    }),
    transferList(
      {
        id: 4,
        title: 'Its token transfers',
        about: 'In the order of their logs.',
        page: 'page',
        empty: { needs: ['token_transfers'], otherwise: 'No loaded token transfer has this hash' },
      },
      `block_number GLOBAL IN (${blocksWithHash('token_transfers', HASH)}) AND hash = ${HASH}`,
      { without: 'Transaction' },
    ),
  ],
};
