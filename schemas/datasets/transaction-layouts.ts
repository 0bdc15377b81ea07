import { readAmount, splitAmount, type Unit } from '../values/amounts.js';
import { statusFromFailure } from '../values/failures.js';
import type { ParseState } from '../values/conventions.js';
import type { LayoutSpec } from './definition.js';

// A name that states wei goes before `value`, which beside it is often Ether.
const VALUE_NAMES = [
  ...['valuewei', 'valueinwei', 'weivalue', 'amountwei', 'valuepreciseraw'],
  ...['value', 'valuestring', 'valuebinary', 'valuegwei', 'amountgwei'],
  ...['valueeth', 'valueether', 'ethvalue', 'amounteth', 'ethamount', 'amount'],
];

const ALIASES = {
  hash: ['transactionhash', 'txnhash', 'txhash'],
  block_number: ['blockno', 'blockheight', 'block', 'blocknum'],
  transaction_index: ['index'],
  from_address: ['from', 'sender'],
  to_address: ['to', 'recipient', 'receiver'],
  value: VALUE_NAMES,
  gas: ['gaslimit'],
  gas_price: ['gaspricewei', 'gasprice', 'gaspricegwei'],
  input: ['inputdata', 'data'],
  block_timestamp: [
    ...['unixtimestamp', 'timestamp', 'blocktime', 'datetimeutc', 'datetime', 'time', 'date'],
    ...['blockdatetime', 'blocksignedat'],
  ],
  transaction_type: ['txtype'],
  receipt_cumulative_gas_used: ['cumulativegasused'],
  receipt_gas_used: ['gasused'],
  receipt_contract_address: ['contractaddress'],
  receipt_status: ['status', 'success', 'successful', 'succeeded', 'issuccess', 'transactionstatus'],
  receipt_effective_gas_price: ['effectivegasprice'],
  receipt_blob_gas_used: ['blobgasused'],
  receipt_blob_gas_price: ['blobgasprice'],
};

function etherscanAmount(text: string, state: ParseState, unit: Unit): string {
  // Etherscan writes a decimal point. A spreadsheet may have changed that, but not in text such as 1,000 ETH.
  const isOriginal = text.includes('.') || splitAmount(text)[1] !== undefined;
  const own: ParseState = { decimalMark: state.decimalMark ?? (isOriginal ? '.' : undefined) };
  const wei = readAmount(text, own, unit);
  state.unsettled ??= own.unsettled;
  state.rounded ||= own.rounded;
  return wei;
}

const etherscan: LayoutSpec = {
  name: 'etherscan',
  signature: [['blockno'], ['valueineth', 'amount']],
  aliases: ALIASES,
  caution: (keys) =>
    keys.includes('valueineth')
      ? undefined
      : 'has amounts as a page shows them, which may be rounded, so totals may not be exact to the wei. ' +
        'Use "Download CSV Export" in place of "Download Page Data", and load exact copies with --replace.',
  derived: {
    // A transfer to oneself is in both columns, and is one transfer.
    value: {
      from: ['valueineth', 'valueouteth', 'amount'],
      compute: (amounts, state, unit = 'ether') => {
        const wei = amounts.flatMap((text, index) =>
          text.trim() ? [etherscanAmount(text, state, index < 2 ? 'ether' : unit)] : [],
        );
        return wei.find((text) => text !== '0') ?? wei[0] ?? '';
      },
    },
    // Error(1), or on a page "Error in Internal Txn", is a call that failed inside a transaction that succeeded.
    receipt_status: {
      from: ['status'],
      compute: ([status = '']) => {
        if (/^(?:$|error\(1\)|error in internal)/i.test(status.trim())) return '1';
        return /^(?:error|fail)/i.test(status.trim()) ? '0' : status;
      },
    },
    // A page download writes a label where a creation has no recipient.
    to_address: { from: ['to'], compute: ([to = '']) => (/^contract creation$/i.test(to) ? '' : to) },
  },
};

const isCreation = (type = ''): boolean => type.startsWith('create');

const blockchair: LayoutSpec = {
  name: 'blockchair',
  signature: [['blockid'], ['sender'], ['recipient'], ['failed']],
  aliases: { ...ALIASES, block_number: ['blockid'], input: ['inputhex'] },
  derived: {
    to_address: { from: ['type', 'recipient'], compute: ([type, to = '']) => (isCreation(type) ? '' : to) },
    receipt_contract_address: {
      from: ['type', 'recipient'],
      compute: ([type, to = '']) => (isCreation(type) ? to : ''),
    },
  },
  others: { column: 'type', value: 'synthetic_coinbase', kind: 'block rewards' },
};

export const TRANSACTION_LAYOUTS: LayoutSpec[] = [
  etherscan,
  blockchair,
  {
    name: 'xblock',
    signature: [['tocreate'], ['iserror'], ['from']],
    aliases: { ...ALIASES, receipt_contract_address: ['tocreate'], transaction_type: ['eip2718type'] },
    // It holds None, or the node's message.
    derived: {
      receipt_status: { from: ['iserror'], compute: ([error = '']) => statusFromFailure(error, '') || '1' },
    },
  },
  {
    name: 'etherscan-api',
    signature: [['iserror'], ['from']],
    aliases: ALIASES,
    derived: {
      receipt_status: { from: ['iserror'], compute: ([failed = '']) => statusFromFailure(failed, 'iserror') },
    },
  },
  {
    name: 'node',
    signature: [['from'], ['r'], ['value']],
    aliases: { ...ALIASES, transaction_type: ['type'], gas_price: ['effectivegasprice'] },
  },
  {
    // ethereum-etl of every age, BigQuery, cryo, xatu, Blockscout and the coursework differ only in these names.
    name: 'transactions',
    signature: [
      ['fromaddress', 'from', 'txfrom', 'sender', 'toaddress', 'txto'],
      [...VALUE_NAMES, 'txvalue', 'gasprice', 'nonce', 'blockno', 'txdateopeningprice'],
    ],
    aliases: ALIASES,
    prefix: 'tx',
  },
];
