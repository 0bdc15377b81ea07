import { z } from 'zod';
import { address, hash, seconds, standard, uint256, uint32 } from '../values/fields.js';
import { canonical } from '../values/spellings.js';
import type { Definition, Derived, FirstRecords, LayoutSpec } from './definition.js';
import { LOG_ENCODING } from './token-logs.js';

export const ETL_TOKEN_TRANSFERS =
  'token_address,from_address,to_address,value,transaction_hash,log_index,block_number'.split(',');

const NAMES = {
  token_address: ['tokenaddress', 'erc20', 'erc721', 'contractaddress'],
  from_address: ['fromaddress', 'from'],
  to_address: ['toaddress', 'to'],
  // `amount` is not among these, since it is more often scaled than not.
  value: ['amountraw', 'rawamount', 'valueraw', 'rawvalue', 'value', 'valuestring', 'valuebinary'],
  transaction_hash: ['transactionhash', 'txhash', 'evttxhash', 'hash'],
  log_index: ['logindex', 'evtindex', 'eventindex'],
  block_number: ['blocknumber', 'evtblocknumber'],
  block_timestamp: ['blocktimestamp', 'timestamp', 'blocktime', 'evtblocktime', 'blockdatetime'],
  standard: ['standard', 'tokenstandard'],
  token_id: ['tokenid', 'tokenidstring', 'tokenidbinary'],
};
const PLACE = [NAMES.transaction_hash, NAMES.log_index, NAMES.block_number];
const PARTIES = [NAMES.token_address, NAMES.from_address, NAMES.to_address];

const always = (from: string[], text: string): Derived => ({ from, compute: () => text });

const LAYOUTS: LayoutSpec[] = [
  {
    name: 'logs',
    signature: [['address', 'contractaddress', 'tokenaddress'], ['topics', 'topic0'], ['data'], ...PLACE],
    aliases: { ...NAMES, token_address: ['address', 'contractaddress', 'tokenaddress'] },
    // Etherscan writes zero as 0x.
    derived: {
      log_index: {
        from: NAMES.log_index,
        compute: (texts) => (texts.find(Boolean) ?? '').replace(/^0x$/, '0'),
      },
    },
    encoding: LOG_ENCODING,
  },
  {
    name: 'erc721-transfers',
    signature: [...PARTIES, NAMES.token_id, ...PLACE],
    unless: [...NAMES.value, ...NAMES.standard, 'amount', 'quantity', 'operator'],
    aliases: { ...NAMES, value: NAMES.token_id },
    derived: { token_id: always(NAMES.token_id, ''), standard: always(NAMES.token_id, 'erc721') },
  },
  {
    name: 'erc20-transfers',
    signature: [['erc20'], ...PARTIES, NAMES.value, ...PLACE],
    aliases: NAMES,
    derived: { standard: always(['erc20'], 'erc20') },
  },
  // Also ethereum-etl and BigQuery, which do not tell an amount from an NFT's id.
  { name: 'token_transfers', signature: [...PARTIES, NAMES.value, ...PLACE], aliases: NAMES },
];

/** A whole number of this many digits is in a token's smallest unit. */
const RAW_DIGITS = 16;

/** The whole numbers among scaled amounts would pass for raw ones. */
function detectMisread({ mapping, rows }: FirstRecords): string | undefined {
  const values = rows.map(({ line, values }) => ({ line, value: mapping.toRow(values, {}).value! }));
  const fractions = values.filter(({ value }) => /^[\d,]*\.\d+$/.test(value));
  const hasRaw = values.some(({ value }) => value.length >= RAW_DIGITS && /^\d+$/.test(value));
  if (fractions.length === 0 || (hasRaw && fractions.length * 10 < values.length)) return undefined;
  const { line, value } = fractions[0]!;
  return `line ${line} has the value ${value}, so its amounts are scaled or rounded, and are not in each token's smallest unit`;
}

export const tokenTransfers: Definition = {
  noun: 'token_transfer',
  schema: z.object({
    token_address: address.required,
    from_address: address.required,
    to_address: address.required,
    /**
     * In the token's smallest unit, but for ERC-721 the item's id. That is how a source which cannot tell the
     * standard has it, so its copy agrees with one that can.
     */
    value: uint256.required,
    transaction_hash: hash.required,
    log_index: uint32.required,
    block_number: uint32.required,
    block_timestamp: seconds.required,
    standard: standard.optional,
    /** Of ERC-1155. */
    token_id: uint256.optional,
    /** Its place in an ERC-1155 batch, which can have one id twice. */
    batch_index: uint32.optional,
  }),
  identity: ['transaction_hash', 'log_index', 'batch_index'],
  shardKey: 'transaction_hash',
  block: 'block_number',
  time: 'block_timestamp',
  keeps: 'first',
  isMined: true,
  aggregates: ['agg_tokens', 'agg_token_recipients', 'agg_token_hours'],
  indexed: true,
  normalize: {
    given: 'token_id',
    apply(row) {
      const isItem = canonical('standard', row.standard!, {}) === 'erc721';
      // Tables of several standards leave an NFT's amount empty, or have 1 there.
      if (isItem && canonical('uint256', row.token_id!, {}) !== '')
        [row.value, row.token_id] = [row.token_id!, ''];
    },
  },
  topic: { optional: true },
  bestEffort: true,
  layouts: LAYOUTS,
  detectMisread,
  headerless: [ETL_TOKEN_TRANSFERS],
  json: { opening: /^\{ ?"type": ?"(?:token_transfer|log)"/, types: ['log'] },
};
