import { z } from 'zod';
import { address, bytes, flag, hash, seconds, uint128, uint32, uint64 } from '../fields.js';
import type { Reading } from '../reading.js';
import { canonical, readInteger } from '../spellings.js';
import { ages, type Definition } from './definition.js';

export const ETL_TRANSACTIONS =
  'hash,nonce,block_hash,block_number,transaction_index,from_address,to_address,value,gas,gas_price,input,block_timestamp,max_fee_per_gas,max_priority_fee_per_gas,transaction_type,max_fee_per_blob_gas,blob_versioned_hashes'.split(
    ',',
  );

const TRANSACTION_ALIASES = {
  hash: ['transactionhash', 'txnhash'],
  block_number: ['blockno', 'blockheight', 'block'],
  transaction_index: ['index'],
  from_address: ['from', 'sender'],
  to_address: ['to', 'recipient', 'receiver'],
  value: ['valuewei', 'valuestring', 'valuebinary'],
  gas: ['gaslimit'],
  input: ['inputdata', 'data'],
  block_timestamp: ['unixtimestamp', 'timestamp', 'blocktime', 'datetimeutc', 'datetime', 'time', 'date'],
  transaction_type: ['txtype'],
  receipt_cumulative_gas_used: ['cumulativegasused'],
  receipt_gas_used: ['gasused'],
  receipt_contract_address: ['contractaddress'],
  receipt_status: ['status', 'success'],
  receipt_effective_gas_price: ['effectivegasprice'],
};

function etherToWei(text: string, reading: Reading): string {
  // Etherscan writes a decimal point, so 1.234 is not in doubt here as it would be in a column of integers.
  const ether: Reading = { decimalMark: reading.decimalMark ?? (text.includes('.') ? '.' : undefined) };
  const wei = readInteger(text.trim().replace(/\s*ETH$/i, ''), ether, 18);
  reading.unsettled ??= ether.unsettled;
  reading.rounded ||= ether.rounded;
  return wei;
}

export const transactions: Definition = {
  noun: 'transaction',
  schema: z.object({
    hash: hash.optional,
    nonce: uint64.optional,
    block_hash: hash.optional,
    block_number: uint32.required,
    transaction_index: uint32.optional,
    from_address: address.required,
    /** Absent for a contract creation. */
    to_address: address.optional,
    /** Wei. */
    value: uint128.required,
    gas: uint64.optional,
    gas_price: uint64.optional,
    input: bytes,
    block_timestamp: seconds.required,
    max_fee_per_gas: uint128.optional,
    max_priority_fee_per_gas: uint128.optional,
    transaction_type: uint32.optional,
    receipt_cumulative_gas_used: uint64.optional,
    receipt_gas_used: uint64.optional,
    receipt_contract_address: address.optional,
    receipt_status: flag.optional,
    receipt_effective_gas_price: uint64.optional,
  }),
  identity: ['hash'],
  digest: {
    of: ['block_number', 'from_address', 'to_address', 'value', 'gas', 'gas_price'],
    flag: 'has_hash',
    same: ['block_number', 'from_address', 'to_address', 'value'],
    compatible: ['gas', 'nonce', 'transaction_index'],
    // Since EIP-1559, some tools give the price that was paid and others the most that was offered.
    preferred: ['gas_price', 'receipt_status', 'receipt_gas_used'],
  },
  shardKey: 'hash',
  block: 'block_number',
  time: 'block_timestamp',
  keeps: 'first',
  aggregates: ['agg_months', 'agg_addresses', 'agg_fees'],
  layouts: [
    {
      name: 'etherscan',
      signature: [['blockno'], ['valueineth', 'amount']],
      aliases: TRANSACTION_ALIASES,
      derived: {
        // A transfer to oneself is in both columns, and is one transfer.
        value: {
          from: ['valueineth', 'valueouteth', 'amount'],
          compute: (amounts: string[], reading: Reading): string => {
            const wei = amounts.filter((text) => text.trim()).map((text) => etherToWei(text, reading));
            return wei.find((text) => text !== '0') ?? wei[0] ?? '';
          },
        },
        // Error(1) marks an internal call that failed inside a transaction that succeeded.
        receipt_status: {
          from: ['status'],
          compute: ([status = '']) => (/^(?:error(?!\(1\))|fail)/i.test(status.trim()) ? '0' : '1'),
        },
        // A page download writes a label where a creation has no recipient.
        to_address: { from: ['to'], compute: ([to = '']) => (/^contract creation$/i.test(to) ? '' : to) },
      },
    },
    {
      name: 'etherscan-api',
      signature: [['iserror'], ['from']],
      aliases: TRANSACTION_ALIASES,
      derived: {
        receipt_status: {
          from: ['iserror'],
          compute: ([failed = ''], reading) =>
            ({ '0': '1', '1': '0' })[canonical('flag', failed, reading)] ?? failed,
        },
      },
    },
    {
      name: 'node',
      signature: [['from'], ['r'], ['value']],
      aliases: { ...TRANSACTION_ALIASES, transaction_type: ['type'], gas_price: ['effectivegasprice'] },
    },
    {
      // ethereum-etl of every age, BigQuery, cryo and the coursework differ only in these names.
      name: 'transactions',
      signature: [
        ['fromaddress', 'from', 'txfrom', 'sender', 'toaddress', 'txto'],
        ['value', 'txvalue', 'valuewei', 'valuestring', 'valuebinary', 'gasprice', 'nonce'],
      ],
      aliases: TRANSACTION_ALIASES,
      prefix: 'tx',
    },
  ],
  headerless: [
    'block_number,from_address,to_address,value,gas,gas_price,block_timestamp'.split(','),
    ...ages(ETL_TRANSACTIONS, 12, 15, 17),
  ],
  // Without this column, every row would be a creation.
  emptyIsValue: ['to_address'],
  json: { opening: /^\{ ?"(?:type": ?"transaction"|hash":)/ },
};
