import { z } from 'zod';
import { address, bytes, hash, seconds, uint128, uint32, uint64 } from '../values/fields.js';
import { columnPrefixes, type Definition } from './definition.js';

export const ETL_BLOCKS =
  'number,hash,parent_hash,nonce,sha3_uncles,logs_bloom,transactions_root,state_root,receipts_root,miner,difficulty,total_difficulty,size,extra_data,gas_limit,gas_used,timestamp,transaction_count,base_fee_per_gas,withdrawals_root,withdrawals,blob_gas_used,excess_blob_gas'.split(
    ',',
  );

export const blocks: Definition = {
  noun: 'block',
  schema: z.object({
    number: uint32.required,
    hash: hash.optional,
    parent_hash: hash.optional,
    nonce: bytes,
    sha3_uncles: bytes,
    logs_bloom: bytes,
    transactions_root: bytes,
    state_root: bytes,
    receipts_root: bytes,
    miner: address.required,
    difficulty: uint128.optional,
    total_difficulty: uint128.optional,
    size: uint32.optional,
    extra_data: bytes,
    gas_limit: uint64.optional,
    gas_used: uint64.optional,
    timestamp: seconds.required,
    transaction_count: uint32.optional,
    base_fee_per_gas: uint64.optional,
    withdrawals_root: hash.optional,
  }),
  identity: ['number'],
  shardKey: 'number',
  block: 'number',
  time: 'timestamp',
  keeps: 'first',
  dispensable: [
    ...['hash', 'parent_hash', 'nonce', 'difficulty', 'total_difficulty', 'extra_data', 'withdrawals_root'],
  ],
  aggregates: ['agg_miners'],
  layouts: [
    {
      name: 'blockchair-blocks',
      signature: [['id'], ['miner'], ['extradatahex']],
      aliases: { number: ['id'], extra_data: ['extradatahex'], timestamp: ['time'] },
      derived: {
        // Its eight bytes, as a decimal number.
        nonce: {
          from: ['nonce'],
          compute: ([nonce = '']) =>
            /^\d{1,20}$/.test(nonce) ? `0x${BigInt(nonce).toString(16).padStart(16, '0')}` : nonce,
        },
      },
    },
    {
      name: 'blocks',
      signature: [
        ['miner', 'blockminer', 'mineraddress', 'author', 'feerecipient', 'parenthash', 'difficulty'],
      ],
      aliases: {
        number: ['height'],
        miner: ['author', 'feerecipient', 'mineraddress'],
        sha3_uncles: ['uncleshash'],
        timestamp: ['time', 'datetime'],
      },
      prefix: 'block',
    },
  ],
  lookAlikes: [
    { kind: 'uncles', column: /^(?:parentblockid|uncle(?:index|number|position)|nephew.*)$/ },
    // A node gives an uncle as a block with no list of transactions.
    {
      kind: 'uncles',
      column: /^uncles$/,
      beside: ['sha3uncles', 'mixhash'],
      unless: ['transactions', 'transactioncount', 'transactionscount', 'txcount'],
    },
    // An uncle's miner has a row there too, under the number of the block that included it.
    {
      kind: 'block rewards',
      column: /^reward$/,
      unless: ['hash', 'blockhash', 'size', 'gasused', 'difficulty'],
    },
  ],
  headerless: [
    'number,hash,miner,difficulty,size,gas_limit,gas_used,timestamp,transaction_count'.split(','),
    ...columnPrefixes(ETL_BLOCKS, 18, 19, 21, 23),
  ],
  warnIfMissing: { size: 'They count as blocks, and add nothing to total_size.' },
  json: { nested: { member: 'transactions', layout: 'node', count: 'transaction_count' } },
};
