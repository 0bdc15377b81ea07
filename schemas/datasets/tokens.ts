import { z } from 'zod';
import { address, text, uint256, uint32 } from '../values/fields.js';
import type { Definition } from './definition.js';

export const tokens: Definition = {
  noun: 'token',
  schema: z.object({
    address: address.required,
    // A contract can answer anything, so none of these is held to what makes sense.
    symbol: text,
    name: text,
    decimals: uint256.optional,
    /** Where it was created, or where `weir follow` first saw it. */
    block_number: uint32.optional,
  }),
  identity: ['address'],
  shardKey: 'address',
  block: 'block_number',
  keeps: 'first',
  // A token can be renamed.
  mayDiffer: ['symbol', 'name', 'block_number'],
  dispensable: ['block_number'],
  aggregates: [],
  topic: { optional: true },
  bestEffort: true,
  layouts: [
    {
      name: 'tokens',
      signature: [
        ['address', 'tokenaddress', 'contractaddress', 'erc20'],
        ['symbol', 'tokensymbol'],
        ['decimals', 'tokendecimals'],
      ],
      // Transfers and balances name their token too, beside an address that may be a holder's.
      unless: [
        ...['from', 'fromaddress', 'to', 'toaddress', 'hash', 'txhash', 'transactionhash'],
        ...['value', 'amount', 'balance', 'holder', 'owner'],
      ],
      aliases: { address: ['tokenaddress', 'contractaddress', 'erc20', 'address'] },
      prefix: 'token',
    },
  ],
};
