import { z } from 'zod';
import { address, flag, hash, uint32, uint64 } from '../values/fields.js';
import type { Definition } from './definition.js';

export const receipts: Definition = {
  noun: 'receipt',
  schema: z.object({
    transaction_hash: hash.required,
    transaction_index: uint32.optional,
    block_hash: hash.optional,
    block_number: uint32.required,
    cumulative_gas_used: uint64.optional,
    gas_used: uint64.required,
    contract_address: address.optional,
    /** Absent before the Byzantium fork of October 2017. */
    status: flag.optional,
    effective_gas_price: uint64.optional,
    blob_gas_used: uint64.optional,
    blob_gas_price: uint64.optional,
  }),
  identity: ['transaction_hash'],
  shardKey: 'transaction_hash',
  block: 'block_number',
  keeps: 'first',
  completes: {
    dataset: 'transactions',
    fields: {
      hash: 'transaction_hash',
      block_hash: 'block_hash',
      block_number: 'block_number',
      transaction_index: 'transaction_index',
      receipt_cumulative_gas_used: 'cumulative_gas_used',
      receipt_gas_used: 'gas_used',
      receipt_contract_address: 'contract_address',
      receipt_status: 'status',
      receipt_effective_gas_price: 'effective_gas_price',
      receipt_blob_gas_used: 'blob_gas_used',
      receipt_blob_gas_price: 'blob_gas_price',
    },
  },
  dispensable: ['transaction_index', 'block_hash', 'cumulative_gas_used', 'contract_address'],
  isMined: true,
  statusField: 'status',
  aggregates: [],
  topic: { optional: true },
  layouts: [
    {
      name: 'receipts',
      signature: [
        ['cumulativegasused', 'receiptcumulativegasused'],
        ['gasused', 'receiptgasused'],
        ['transactionhash', 'receipttransactionhash', 'txhash', 'hash'],
        ['blocknumber', 'receiptblocknumber'],
      ],
      aliases: { transaction_hash: ['txhash', 'hash'], status: ['success'] },
      prefix: 'receipt',
    },
  ],
  json: { opening: /^\{ ?"type": ?"receipt"/, nested: { member: 'logs', layout: 'logs' } },
};
