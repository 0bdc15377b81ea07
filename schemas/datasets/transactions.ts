import { z } from 'zod';
import { address, bytes, flag, hash, seconds, uint128, uint32, uint64 } from '../values/fields.js';
import { columnPrefixes, type Definition } from './definition.js';
import { detectMisread, LOOK_ALIKES } from './transaction-evidence.js';
import { TRANSACTION_LAYOUTS } from './transaction-layouts.js';

export const ETL_TRANSACTIONS =
  'hash,nonce,block_hash,block_number,transaction_index,from_address,to_address,value,gas,gas_price,input,block_timestamp,max_fee_per_gas,max_priority_fee_per_gas,transaction_type,max_fee_per_blob_gas,blob_versioned_hashes'.split(
    ',',
  );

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
    receipt_blob_gas_used: uint64.optional,
    receipt_blob_gas_price: uint64.optional,
  }),
  identity: ['hash'],
  surrogateKey: {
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
  dispensable: [
    ...['nonce', 'block_hash', 'transaction_index', 'input', 'max_fee_per_gas', 'max_priority_fee_per_gas'],
    ...['transaction_type', 'receipt_cumulative_gas_used', 'receipt_contract_address'],
  ],
  isMined: true,
  aggregates: ['agg_hours', 'agg_addresses', 'agg_block_fees'],
  indexed: true,
  amounts: [
    'value',
    'gas_price',
    'max_fee_per_gas',
    'max_priority_fee_per_gas',
    'receipt_effective_gas_price',
  ],
  statusField: 'receipt_status',
  layouts: TRANSACTION_LAYOUTS,
  lookAlikes: LOOK_ALIKES,
  detectMisread,
  headerless: [
    'block_number,from_address,to_address,value,gas,gas_price,block_timestamp'.split(','),
    ...columnPrefixes(ETL_TRANSACTIONS, 12, 15, 17),
  ],
  // Without this column, every row would be a creation.
  emptyIsValue: ['to_address'],
  json: { opening: /^\{ ?"(?:type": ?"transaction"|hash":)/ },
};
