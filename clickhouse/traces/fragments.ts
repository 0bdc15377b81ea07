// The conditions that the statements in sql/ share. Each is about a row with the fields of schemas/datasets/traces.ts.
import { NO_TIME } from '../../schemas/values/stand-ins.js';
import { fillTemplate, readAsset } from '../../support/assets.js';
import type { Fragments } from '../write/fragments.js';

const LACKS = `multiIf(
    block_number = 0 AND trace_type != 'genesis', 'block',
    substring(transaction_hash, 9) = repeat('\\0', 24) AND substring(transaction_hash, 5, 4) != repeat('\\0', 4)
        AND substring(transaction_hash, 1, 4) = reverse(reinterpretAsFixedString(block_number)), 'hash',
    block_timestamp = ${NO_TIME}, 'time', '')`;

const FRAGMENTS: Fragments = {
  /** The fields that a stored trace has. */
  record:
    'transaction_hash, block_number, block_timestamp, transaction_index, trace_type, from_address, to_address, value, occurrence, trace_address',
  pays: "(value != 0 AND trace_type NOT IN ('delegatecall', 'callcode', 'staticcall'))",
  has_failed: '(ifNull(failed, 0) = 1 OR ifNull(status, 1) = 0)',
  needs_no_tree: `(tool = '' OR trace_type IN ('block_reward', 'genesis', 'daofork')
    OR (trace_type = 'uncle_reward' AND trace_address = ''))`,
  /** Two sources in one batch are judged apart, even if one tool wrote both. */
  staged_tree: 'cityHash64(transaction_hash, block_number, tool, sender)',
  logged_tree: 'cityHash64(transaction_hash, block_number, tool)',
  path_order: "arrayMap(step -> toUInt32OrZero(step), splitByChar(',', trace_address))",
  /** What it waits for: its `block`, its transaction's `hash`, its `time`, or with '' nothing. */
  lacks: LACKS,
  /** What it is looked up by. Each of sql/places_by_*.sql gives keys of one form. */
  place_key: `${LACKS} || ' ' || multiIf(
    ${LACKS} = 'block', hex(transaction_hash),
    ${LACKS} = 'hash', toString(block_number) || ' ' || toString(ifNull(transaction_index, 0)),
    toString(block_number))`,
};

/** Fills in those conditions and `more`. The names of write/fragments.ts are left for the session. */
export function traceSql(template: string, more: Fragments = {}): string {
  return fillTemplate(template, (name) => more[name] ?? FRAGMENTS[name] ?? `{{${name}}}`);
}

/** The same for a file of sql/. */
export function traceScript(name: string, more?: Fragments): string {
  return traceSql(readAsset(`clickhouse/traces/sql/${name}.sql`), more);
}
