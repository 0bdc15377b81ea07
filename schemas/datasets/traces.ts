// A message has every call of a transaction. The writer judges them as a tree, and stores only what moved Ether and a
// mark that the transaction was traced: clickhouse/traces/.
import { z } from 'zod';
import { address, flag, hash, seconds, text, uint128, uint32, word, type Row } from '../values/fields.js';
import { canonical } from '../values/spellings.js';
import { NO_TIME } from '../values/stand-ins.js';
import type { Definition, FirstRecords } from './definition.js';
import { TRACE_LAYOUTS } from './trace-layouts.js';

/** Calls that may show a value, and move none. */
const UNPAID_KINDS = ['delegatecall', 'callcode', 'staticcall'];
/** What a block pays, outside its transactions. */
const BLOCK_KINDS = ['block_reward', 'uncle_reward', 'genesis', 'daofork'];
const KINDS = ['call', 'create', 'selfdestruct', ...UNPAID_KINDS, ...BLOCK_KINDS];

const NOBODY = `0x${'0'.repeat(40)}`;

/**
 * For a trace that has no transaction's hash: its block, then 0 for the block's own payments or else one more than
 * its transaction's index, then 24 zero bytes. These are stored, so they never change.
 */
function standInHash(block: string, place: number): string {
  const bytes = Buffer.alloc(32);
  bytes.writeUInt32BE(Number(block));
  bytes.writeUInt32BE(place, 4);
  return `0x${bytes.toString('hex')}`;
}

function fillIn(row: Row): string | undefined {
  const { trace_type: kind = '' } = row;
  if (kind === 'withdrawal') return 'traces that repeat a withdrawal of their block';
  const lacks = (name: string): boolean => canonical('hash', row[name]!, {}) === '';
  if (kind === 'selfdestruct' && lacks('from_address') && lacks('value'))
    return 'selfdestructs with no address or amount, as old geth traces them: their Ether is missing';

  const [block, index] = [row.block_number!, row.transaction_index!].map((each) =>
    canonical('uint32', each, {}),
  );
  const isOfBlock = BLOCK_KINDS.includes(kind);
  if (lacks('transaction_hash') && /^\d{1,9}$/.test(block!) && (isOfBlock || /^\d{1,9}$/.test(index!)))
    row.transaction_hash = standInHash(block!, isOfBlock ? 0 : Number(index) + 1);
  if (lacks('block_timestamp')) row.block_timestamp = kind === 'genesis' ? '0' : String(NO_TIME);
  // cryo has a reward's receiver where a call has its sender.
  if (isOfBlock && lacks('to_address')) [row.to_address, row.from_address] = [row.from_address!, ''];
  if (UNPAID_KINDS.includes(kind) && lacks('value')) row.value = '0';

  const hasFailed = canonical('flag', row.failed!, {}) === '1' || canonical('flag', row.status!, {}) === '0';
  const paysNobody = hasFailed || canonical('uint128', row.value!, {}) === '0';
  if (lacks('from_address') && (isOfBlock || paysNobody)) row.from_address = NOBODY;
  if (lacks('to_address') && paysNobody) row.to_address = NOBODY;
  return undefined;
}

/** A rounded amount would not match its copy from another tool, and so would count twice. */
function detectMisread({ mapping, rows }: FirstRecords): string | undefined {
  for (const { line, values } of rows) {
    const { value = '' } = mapping.toRow(values, {});
    if (/^[\d.]+e[+-]?\d+$|^\d{17,}\.0$/i.test(value))
      return `line ${line} has the value ${value}, so its amounts have been through a float, and are not exact`;
  }
  return undefined;
}

export const traces: Definition = {
  noun: 'trace',
  schema: z.object({
    transaction_hash: hash.required,
    /** 0 for a call that names only its transaction. */
    block_number: uint32.required,
    block_timestamp: seconds.required,
    transaction_index: uint32.optional,
    trace_type: word(KINDS.join('|'), `must be one of ${KINDS.join(', ')}`),
    from_address: address.required,
    to_address: address.required,
    /** Wei. */
    value: uint128.required,
    /** How many equal transfers took effect before it in its transaction. With a `tool`, the writer works this out. */
    occurrence: uint32.optional,
    /** Its place in the call tree, such as `0,1`. The transaction's own call has none. */
    trace_address: word('(?:[0-9]{1,9}(?:,[0-9]{1,9})*)?', 'must be whole numbers with commas between them'),
    /** How many calls it made. */
    subtraces: uint32.optional,
    /** Whether it ended in an error of its own. */
    failed: flag.optional,
    /** Whether it took effect, where the source has judged the calls above it too. */
    status: flag.optional,
    /** Tools number calls differently, so a tree is put together from one tool's. Empty for a transfer that needs no tree. */
    tool: text,
  }),
  identity: ['transaction_hash', 'from_address', 'to_address', 'value', 'occurrence'],
  shardKey: 'transaction_hash',
  block: 'block_number',
  time: 'block_timestamp',
  keeps: 'first',
  fillIn,
  mayDiffer: ['trace_type', 'trace_address'],
  amounts: ['value'],
  aggregates: ['agg_trace_hours', 'agg_internal_recipients', 'agg_rewards', 'agg_failures'],
  indexed: true,
  topic: { optional: true },
  bestEffort: true,
  layouts: TRACE_LAYOUTS,
  detectMisread,
  json: { opening: /^\{ ?"type": ?"trace"/ },
};
