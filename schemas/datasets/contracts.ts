import { z } from 'zod';
import { address, bytes, flag, seconds, selectors, uint32 } from '../values/fields.js';
import { columnPrefixes, type Definition } from './definition.js';

export const ETL_CONTRACTS = 'address,bytecode,function_sighashes,is_erc20,is_erc721,block_number'.split(',');

export const contracts: Definition = {
  noun: 'contract',
  schema: z.object({
    address: address.required,
    bytecode: bytes,
    function_sighashes: selectors.optional,
    is_erc20: flag.optional,
    is_erc721: flag.optional,
    block_number: uint32.optional,
    block_timestamp: seconds.optional,
  }),
  identity: ['address'],
  shardKey: 'address',
  block: 'block_number',
  time: 'block_timestamp',
  keeps: 'first',
  // An address can be deployed to more than once, and each tool finds selectors in its own way.
  mayDiffer: ['bytecode', 'function_sighashes', 'block_number', 'block_timestamp'],
  dispensable: ['bytecode', 'function_sighashes'],
  aggregates: [],
  layouts: [
    {
      name: 'contracts',
      signature: [
        ['address', 'contractaddress'],
        ['iserc20', 'iserc721', 'bytecode', 'functionsighashes', 'contractbytecode', 'code'],
      ],
      aliases: { bytecode: ['code'], block_timestamp: ['timestamp'] },
      prefix: 'contract',
    },
  ],
  bare: { item: 'address' },
  headerless: [
    'address,is_erc20,is_erc721,block_number,block_timestamp'.split(','),
    ...columnPrefixes(ETL_CONTRACTS, 5, 6),
  ],
};
