import { hash } from 'node:crypto';
import type { Reading } from './reading.js';
import type { Dataset } from './records.js';
import { canonical, readInteger } from './spellings.js';

/** A field that is worked out from other columns. A column that the source lacks is passed as ''. */
export interface Derived {
  from: string[];
  compute(values: string[], reading: Reading): string;
}

/**
 * One way in which a source names its columns. Names here are column keys: lower case, letters and digits
 * only. A field is always found under its own name too. Layout names travel in messages, so they are kept.
 */
export interface Layout {
  name: string;
  dataset: Dataset;
  /** A source has this layout when it has one column from each list. */
  signature: string[][];
  /** Other names of a field, best first. */
  aliases: Record<string, string[]>;
  /** A prefix that every name may have. */
  prefix?: string;
  derived?: Record<string, Derived>;
}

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

/** The first layout whose signature fits is used, so the particular come before the general. */
export const LAYOUTS: Layout[] = [
  {
    name: 'etherscan',
    dataset: 'transactions',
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
    dataset: 'transactions',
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
    dataset: 'transactions',
    signature: [['from'], ['r'], ['value']],
    aliases: { ...TRANSACTION_ALIASES, transaction_type: ['type'], gas_price: ['effectivegasprice'] },
  },
  {
    // ethereum-etl of every age, BigQuery, cryo and the coursework differ only in these names.
    name: 'transactions',
    dataset: 'transactions',
    signature: [
      ['fromaddress', 'from', 'txfrom', 'sender', 'toaddress', 'txto'],
      ['value', 'txvalue', 'valuewei', 'valuestring', 'valuebinary', 'gasprice', 'nonce'],
    ],
    aliases: TRANSACTION_ALIASES,
    prefix: 'tx',
  },
  {
    name: 'blocks',
    dataset: 'blocks',
    signature: [['miner', 'blockminer', 'author', 'feerecipient', 'parenthash', 'difficulty']],
    aliases: {
      number: ['height'],
      miner: ['author', 'feerecipient'],
      sha3_uncles: ['uncleshash'],
      timestamp: ['time'],
    },
    prefix: 'block',
  },
  {
    name: 'contracts',
    dataset: 'contracts',
    signature: [
      ['address', 'contractaddress'],
      ['iserc20', 'iserc721', 'bytecode', 'functionsighashes', 'contractbytecode', 'code'],
    ],
    aliases: { bytecode: ['code'], block_timestamp: ['timestamp'] },
    prefix: 'contract',
  },
  {
    name: 'scams',
    dataset: 'scams',
    signature: [
      ['category', 'subcategory', 'reporter', 'comment', 'status'],
      ['address', 'addresses', 'url', 'index'],
    ],
    aliases: { name: ['comment'] },
    derived: {
      address: { from: ['address', 'addresses', 'index'], compute: (lists) => lists.join(',') },
      // A list with no numeric ids gets stable ones, small enough for a browser's numbers.
      id: {
        from: ['id', 'name', 'url', 'comment', 'address'],
        compute: ([id = '', ...names]: string[], reading: Reading): string => {
          const number = canonical('uint64', id, reading);
          if (/^\d{1,19}$/.test(number) || reading.unsettled) return number;
          const key = [id, ...names].find((text) => text.trim()) ?? '';
          return String(parseInt(hash('sha256', key.trim()).slice(0, 13), 16));
        },
      },
    },
  },
];

/** Kinds of record that come in the same exports and that weir does not keep. Checked before the layouts. */
export const OTHER_KINDS: { name: string; signature: string[][] }[] = [
  {
    name: 'token transfers',
    signature: [['tokenaddress', 'erc20token', 'erc20', 'tokensymbol', 'tokenvalue', 'tokenid']],
  },
  { name: 'traces', signature: [['tracetype', 'traceaddress', 'subtraces', 'parenttxfrom', 'traceid']] },
  { name: 'logs', signature: [['logindex']] },
  { name: 'tokens', signature: [['symbol'], ['decimals']] },
];

/** Checked after the layouts, since a transaction can carry these columns too. */
export const RECEIPT_SIGNATURE = [['cumulativegasused', 'receiptcumulativegasused']];

const ETL_TRANSACTIONS =
  'hash,nonce,block_hash,block_number,transaction_index,from_address,to_address,value,gas,gas_price,input,block_timestamp,max_fee_per_gas,max_priority_fee_per_gas,transaction_type,max_fee_per_blob_gas,blob_versioned_hashes';
const ETL_BLOCKS =
  'number,hash,parent_hash,nonce,sha3_uncles,logs_bloom,transactions_root,state_root,receipts_root,miner,difficulty,total_difficulty,size,extra_data,gas_limit,gas_used,timestamp,transaction_count,base_fee_per_gas,withdrawals_root,withdrawals,blob_gas_used,excess_blob_gas';

/** ethereum-etl has only ever added columns at the end, so each age is a prefix of the latest. */
export function etlColumns(dataset: 'transactions' | 'blocks' | 'contracts', width: number): string[] {
  const contracts = 'address,bytecode,function_sighashes,is_erc20,is_erc721,block_number';
  return { transactions: ETL_TRANSACTIONS, blocks: ETL_BLOCKS, contracts }[dataset]
    .split(',')
    .slice(0, width);
}

/** The columns of files that come with no header. The width picks the candidates, and the values decide. */
export const HEADERLESS: string[][] = [
  'block_number,from_address,to_address,value,gas,gas_price,block_timestamp'.split(','),
  'number,hash,miner,difficulty,size,gas_limit,gas_used,timestamp,transaction_count'.split(','),
  'address,is_erc20,is_erc721,block_number,block_timestamp'.split(','),
  'id,name,url,coin,category,subcategory,address,status'.split(','),
  ...[12, 15, 17].map((width) => etlColumns('transactions', width)),
  ...[18, 19, 21, 23].map((width) => etlColumns('blocks', width)),
  ...[5, 6].map((width) => etlColumns('contracts', width)),
];
