// A producer judges a source by its first rows. These checks hold the later rows to what it found there.
import { definitionOf, isRequired, type Dataset } from '../../schemas/datasets/index.js';
import { isSureMark, isWithdrawn } from '../../schemas/values/marks.js';
import { CHAIN_COLUMNS, chainName, chainOf, ETHEREUM } from '../../schemas/values/chains.js';
import { columnKey, indexOfColumn, keysOf, type Skipped } from './columns.js';
import type { Envelope } from '../../schemas/envelope.js';
import { recordsName, type Layout } from './layouts.js';
import { flag } from '../../support/shell.js';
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
  return keys.indexOf(['=chain', ...CHAIN_COLUMNS].find((key) => keys.includes(key)) ?? '?');
}

/**
 * -1 when no column marks the records that were taken back. Only for what a block holds is a name enough: a deleted
 * contract or a removed site may still belong on its list.
 */
export function markColumn(dataset: Dataset, keys: string[]): number {
  if (keys.includes('=removed')) return keys.indexOf('=removed');
  const isOfBlock = isRequired(dataset, definitionOf(dataset).block);
  return isOfBlock ? keys.findIndex((key) => !key.startsWith('=') && isSureMark(key)) : -1;
}

function markCheck(layout: Layout, column: string, envelope: Envelope | undefined): RowCheck['check'] {
  const key = columnKey(column);
  const holds = (text: string): string => `${quoted(column)} is ${quoted(text)}`;
  return (text) => {
    const withdrawn = isWithdrawn(key, text);
    if (withdrawn === undefined && isSureMark(key))
      return rejectReason('a mark of removal must be true, false or a time', holds(text));
    if (!withdrawn) return undefined;
    if (envelope?.unopened) {
      return rejectReason(
        'a mark of removal must be in the first records of its source too',
        holds(text),
        `Load the source again with ${flag('map', `removed=${column}`)}.`,
      );
    }
    if (envelope) return { skipped: `${recordsName(layout)} that a reorganisation removed` };
    return rejectReason(
      'a record with no weir header cannot take another back',
      holds(text),
      'If it was sent before, take it out with `weir remove`. `weir produce -` does that by itself.',
    );
  };
}

function ethereumOnly(text: string): Skipped | undefined {
  const chains = text.split(/[,;|]/).flatMap((name) => chainOf(name) ?? []);
  return chains.length === 0 || chains.includes(ETHEREUM) ? undefined : { skipped: 'labels of other chains' };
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

export function rowChecks(layout: Layout, columns: string[], envelope: Envelope | undefined): RowCheck[] {
  const { others, dataset } = layout;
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
  if (dataset === 'labels' && chainColumn(keys) >= 0)
    checks.push({ index: chainColumn(keys), check: ethereumOnly });
  const markAt = markColumn(dataset, keys);
  if (markAt >= 0) checks.push({ index: markAt, check: markCheck(layout, columns[markAt]!, envelope) });
  for (const [column, expected] of envelope?.constants ?? []) {
    const index = indexOfColumn(columns, column);
    if (index >= 0) checks.push({ index, check: constantCheck(column, expected) });
  }
  return checks;
}
