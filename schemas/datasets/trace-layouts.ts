import { readAmount } from '../values/amounts.js';
import { statusFromFailure } from '../values/failures.js';
import type { Derived, LayoutSpec } from './definition.js';

const NAMES = {
  transaction_hash: ['transactionhash', 'txhash', 'hash'],
  block_number: ['blocknumber', 'blockno'],
  block_timestamp: ['unixtimestamp', 'timestamp', 'blockdatetime'],
  transaction_index: ['transactionposition'],
  from_address: ['fromaddress', 'actionfrom', 'from'],
  to_address: ['toaddress', 'actionto', 'to'],
  value: ['actionvalue', 'valuestring', 'valuebinary', 'value'],
};
const PAYMENT = [NAMES.transaction_hash, NAMES.block_number, NAMES.from_address, NAMES.value];

/** Other tools' words for a kind, in lower case and without underscores. */
const SYNONYMS = new Map([
  ['create2', 'create'],
  ['suicide', 'selfdestruct'],
  ['block', 'block_reward'],
  ['uncle', 'uncle_reward'],
]);

/** From a trace's type, and for a call or a reward the narrower type that some tools give beside it. */
export function kindOfTrace(type: string, callType = '', rewardType = ''): string {
  if (type === 'call' && callType === 'call') return type;
  const broad = type.trim().toLowerCase();
  const word = (broad === 'call' ? callType || broad : broad === 'reward' ? rewardType : broad)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
  return SYNONYMS.get(word) ?? word;
}

const kindFrom = (type: string, ...narrower: string[]): Derived => ({
  from: [type],
  also: narrower,
  compute: ([broad = '', callType, rewardType]) => kindOfTrace(broad, callType, rewardType),
});

/** `0_1`, `0 1` and `[0, 1]` are all `0,1`. */
function readPath(text: string): string {
  if (/^(?:\d+(?:,\d+)*)?$/.test(text)) return text;
  if (/^\s*(?:null|none|nan|\\n)\s*$/i.test(text)) return '';
  return /^[\d\s,_[\]{}]*$/.test(text) ? (text.match(/\d+/g)?.join() ?? '') : text;
}

const path: Derived = {
  from: ['traceaddress'],
  also: ['traceid'],
  // `reward_1000895_2` tells two equal uncle rewards apart, in whatever files they are.
  compute: ([text = '', id = '']) =>
    id.startsWith('reward_') ? id.slice(id.lastIndexOf('_') + 1) : readPath(text),
};

const failedBy = (...columns: string[]): Derived => ({
  from: columns,
  compute: (texts) => (texts.some((text) => text !== '' && statusFromFailure(text, '') === '0') ? '1' : ''),
});

/** A creation names its contract in a column of its own. */
const recipientOr = (to: string, created: string): Derived => ({
  from: [to],
  also: [created],
  compute: ([recipient = '', contract = '']) => (recipient.length < 40 ? contract : recipient),
});

/** A table with a row for each call, which its trace address places in the tree. */
function callTable(name: string, signature: string[][], derived: Record<string, Derived>): LayoutSpec {
  const tool: Derived = { from: ['traceaddress'], compute: () => name };
  return {
    name,
    signature: [...PAYMENT, ['traceaddress'], ['error', 'status'], ...signature],
    aliases: NAMES,
    derived: { trace_address: path, failed: failedBy('error', 'failed'), tool, ...derived },
  };
}

/** An explorer lists one address's internal transfers with no tree, so the producer numbers the equal ones. */
export const EXPLORER_LAYOUTS: LayoutSpec[] = [
  {
    name: 'etherscan-internal',
    lacks: ['trace_address'],
    signature: [NAMES.transaction_hash, ['blockno'], ['parenttxfrom'], ['txto'], ['valueineth'], ['status']],
    aliases: NAMES,
    derived: {
      trace_type: kindFrom('type'),
      to_address: recipientOr('txto', 'contractaddress'),
      // A transfer to oneself is in both columns.
      value: {
        from: ['valueineth', 'valueouteth'],
        compute: (amounts: string[]): string => {
          const wei = amounts.map((text) => readAmount(text, { decimalMark: '.' }, 'ether'));
          return wei.find((text) => text !== '0' && text !== '') ?? '0';
        },
      },
      // Its Status is 0 for a success.
      status: { from: ['status'], compute: () => '' },
      failed: failedBy('status', 'errcode'),
    },
  },
  {
    name: 'etherscan-api-internal',
    lacks: ['trace_address'],
    signature: [...PAYMENT, ['traceid'], ['iserror'], ['type']],
    aliases: NAMES,
    derived: {
      trace_type: kindFrom('type'),
      to_address: recipientOr('to', 'contractaddress'),
      failed: failedBy('iserror', 'errcode'),
    },
  },
  {
    name: 'blockscout-internal',
    lacks: ['trace_address'],
    signature: [...PAYMENT, ['index'], ['type'], ['calltype'], ['errcode']],
    aliases: NAMES,
    derived: {
      trace_type: kindFrom('type', 'calltype'),
      to_address: recipientOr('toaddress', 'contractaddress'),
      failed: failedBy('errcode'),
    },
    others: { column: 'index', value: '0', kind: 'top-level calls, which are transactions' },
  },
];

export const TRACE_LAYOUTS: LayoutSpec[] = [
  // weir's own names: its messages, and an export of the view internal_transfers.
  {
    name: 'traces',
    signature: [...PAYMENT, ['tracetype', 'kind'], ['traceaddress'], ['occurrence']],
    aliases: { trace_type: ['kind'] },
  },
  ...EXPLORER_LAYOUTS,
  callTable('cryo-traces', [['actiontype'], ['actioncalltype']], {
    trace_type: kindFrom('actiontype', 'actioncalltype', 'actionrewardtype'),
    to_address: recipientOr('actionto', 'resultaddress'),
  }),
  callTable('cryo-geth-calls', [['typ']], { trace_type: kindFrom('typ') }),
  // ethereum-etl, BigQuery, and the warehouses that took their names.
  callTable('etl-traces', [['tracetype'], ['calltype']], {
    trace_type: kindFrom('tracetype', 'calltype', 'rewardtype'),
  }),
];
