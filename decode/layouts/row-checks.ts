// A producer judges a source by its first rows. These checks hold the later rows to what it found there.
import { CHAIN_COLUMNS, chainName, chainOf } from '../../schemas/values/chains.js';
import { indexOfColumn, keysOf, type Skipped } from './columns.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { Layout } from './layouts.js';
import { quoted, rejectReason, type RejectReason } from '../reference/validate.js';

/** A check of one column, which returns nothing for a record that is to be read. */
export interface RowCheck {
  index: number;
  check: (text: string) => RejectReason | Skipped | undefined;
  /** True when plain digits always pass, so the fast decoder, which takes nothing else there, need not ask. */
  passesPlain?: boolean;
}

export const KEEP_BOTH_CHAINS =
  'To keep both, give it a place of its own: another --data-dir, or another --database and --topic-prefix.';

/** -1 when no column names the chain. */
export function chainColumn(keys: string[]): number {
  return keys.indexOf(CHAIN_COLUMNS.find((key) => keys.includes(key)) ?? '?');
}

export function otherChainReason(own: string, held: string, holder: string): RejectReason {
  return rejectReason(
    `a record must be of the same chain as ${holder}`,
    `it is of ${chainName(own)} and not ${chainName(held)}`,
    KEEP_BOTH_CHAINS,
  );
}

function chainCheck(chain: string): RowCheck['check'] {
  let accepted = '';
  return (text) => {
    if (text === accepted) return undefined;
    const own = chainOf(text) ?? chain;
    if (own !== chain) return otherChainReason(own, chain, 'the first rows of its source');
    accepted = text;
    return undefined;
  };
}

function constantCheck(column: string, expected: string): RowCheck['check'] {
  return (cell) => {
    const text = cell.trim();
    if (text === expected) return undefined;
    return rejectReason(
      'a column that could change a total, and is not read, must be the same in every row',
      `${quoted(column)} is ${quoted(text)} here and ${quoted(expected)} in the first rows`,
      'Say what it is with --map, and load the source again.',
    );
  };
}

export function rowChecks({ others }: Layout, columns: string[], envelope: Envelope | undefined): RowCheck[] {
  const keys = keysOf(columns, envelope?.map);
  const checks: RowCheck[] = [];
  const otherAt = others ? keys.indexOf(others.column) : -1;
  if (otherAt >= 0)
    checks.push({
      index: otherAt,
      check: (text) => (text === others!.value ? { skipped: others!.kind } : undefined),
    });
  if (envelope?.chain && chainColumn(keys) >= 0)
    checks.push({ index: chainColumn(keys), check: chainCheck(envelope.chain) });
  for (const [column, expected] of envelope?.constants ?? []) {
    const index = indexOfColumn(columns, column);
    if (index >= 0) checks.push({ index, check: constantCheck(column, expected) });
  }
  return checks;
}
