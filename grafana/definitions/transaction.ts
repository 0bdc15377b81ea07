import type { DashboardSpec } from '../dashboard.js';
import { exactAmount, hexOf } from '../fragments.js';
import { OUTCOME, traceList, transferList } from '../lists.js';
import { blocksWithHash } from '../lookups.js';
import { named, withNames, withParties } from '../names.js';
import { table, type Cause, type Empty } from '../panels.js';
import { sql, typedHex } from '../query.js';

const HASH = typedHex('transaction', 64);
const empty: Empty = { needs: ['transactions'], otherwise: 'No loaded transaction has this hash' };

const TRANSACTION = sql`
  base_transactions WHERE block_number GLOBAL IN (${blocksWithHash('transactions', HASH)}) AND hash = ${HASH}
`;

const FEE_SPLIT = sql`
  SELECT miner, least(toUInt256(used) * base_fee, gas_fee) AS burnt, toUInt256(gas_fee - burnt) AS tip, blob_fee
  FROM
  (
      SELECT block_number, assumeNotNull(receipt_gas_used) AS used, toUInt256(assumeNotNull(fee) - blob_fee) AS gas_fee, blob_fee
      FROM ${TRANSACTION} AND fee IS NOT NULL
  ) AS t
  INNER JOIN (SELECT * FROM base_fee_blocks WHERE block_number GLOBAL IN (${blocksWithHash('transactions', HASH)})) AS b USING (block_number)
`;

const UNTRACED: Cause = {
  query: sql`
    SELECT 1 FROM base_traces WHERE block_number GLOBAL IN (${blocksWithHash('transactions', HASH)}) AND hash = ${HASH} HAVING count() = 0
  `,
  says: 'Its traces are not loaded',
};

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
        'The outcome, the gas used and the fee are known from its receipt. The fee has any blob fee in it, and no L1 fee.',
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
    table({
      id: 5,
      title: 'Where its fee went',
      description:
        "Gas used times its block's base fee is burnt, and so is a blob fee. The rest is the tip, which the block's miner gets.",
      query: sql`
        ${withNames('miner, burnt, tip, blob_fee', FEE_SPLIT, hexOf('miner'))}
        SELECT
            ${exactAmount('burnt')} AS "Burnt", ${exactAmount('blob_fee')} AS "Blob fee", ${exactAmount('tip')} AS "Tip",
            ${named(hexOf('miner'), 'Miner')}
        FROM shown
      `,
      columns: { Burnt: 'exact', 'Blob fee': 'exact', Tip: 'exact', Miner: 'address' },
      size: [24, 4],
      empty: {
        needs: ['transactions', 'receipts', 'blocks'],
        otherwise: 'No loaded transaction has this hash, a receipt and a block',
      },
    }),
    traceList(
      {
        id: 6,
        title: 'Its internal transfers',
        about: 'In the order in which they happened.',
        page: 'internal_page',
        empty: { needs: ['traces'], unless: [UNTRACED], otherwise: 'It moved no Ether by an internal call' },
      },
      `block_number GLOBAL IN (${blocksWithHash('traces', HASH)}) AND hash = ${HASH}`,
      { oneTransaction: true },
    ),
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
