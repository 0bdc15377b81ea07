// weir's producers survey a source's first rows before they send any. Another program's JSON has had no survey, so
// each of its records is held to the same rules by itself.
import { definitionOf } from '../../schemas/datasets/index.js';
import { readAmount, splitAmount } from '../../schemas/values/amounts.js';
import { chainOf } from '../../schemas/values/chains.js';
import { canonical } from '../../schemas/values/spellings.js';
import { quoted, rejectReason } from '../reference/validate.js';
import { keysOf, lookAlikeOf, type Mapping, type Overrides } from './columns.js';
import type { Layout } from './layouts.js';
import { chainColumn, otherChainReason, type RowCheck } from './row-checks.js';
import {
  CURRENCY,
  isEther,
  LOOSE_AMOUNT,
  OUTCOME,
  TOO_MUCH_DIGITS,
  UNIT,
  ZERO_FRACTION,
} from './weighty-columns.js';

const UNIT_RULE = 'an amount must be in a known unit of Ether';
const STATE_THE_UNIT = 'Send whole wei in "value", or add "unit":"ether", "gwei" or "wei".';
/** Outcome columns that are true for a record that moved nothing. */
const NEGATIVE = /fail|err|revert|cancel|invalid|dropped|removed|pending/;

/** Has a column such as `unit` read as the unit of the amount. */
export function unitMapOf({ dataset }: Layout, columns: string[]): Overrides['map'] {
  const index = definitionOf(dataset).amounts ? keysOf(columns).findIndex((key) => UNIT.test(key)) : -1;
  return index < 0 ? undefined : [['unit', columns[index]!]];
}

function saysSuccess(key: string, text: string): boolean {
  const flag = canonical('flag', text, {});
  if (flag === '') return true;
  return NEGATIVE.test(key)
    ? flag === '0'
    : flag === '1' || /^(?:confirmed|mined|included|finali[sz]ed)$/i.test(text);
}

function unreadChecks({ dataset }: Layout, columns: string[], { used, found }: Mapping): RowCheck[] {
  const { statusField, amounts } = definitionOf(dataset);
  return keysOf(columns).flatMap((key, index): RowCheck[] => {
    if (!statusField || used.has(index)) return [];
    const holds = (text: string): string => `${quoted(columns[index]!)} is ${quoted(text)}`;
    if (OUTCOME.test(key) && !found.has(statusField)) {
      const rule = 'a member that may say that a record failed must be one that weir reads';
      const nextStep = `Send "${statusField}":1 for a success, or 0 for a failure.`;
      return [
        {
          index,
          check: (text) => (saysSuccess(key, text) ? undefined : rejectReason(rule, holds(text), nextStep)),
        },
      ];
    }
    if (!amounts || !(CURRENCY.test(key) || UNIT.test(key))) return [];
    const isRight = (text: string): boolean => (UNIT.test(key) ? /^(?:|wei)$/i.test(text) : isEther(text));
    return [
      {
        index,
        check: (text) => (isRight(text) ? undefined : rejectReason(UNIT_RULE, holds(text), STATE_THE_UNIT)),
      },
    ];
  });
}

function amountChecks({ dataset }: Layout, columns: string[], { found }: Mapping): RowCheck[] {
  const keys = keysOf(columns);
  const binding = found.get(definitionOf(dataset).amounts?.[0] ?? '');
  if (!binding || binding.unit === 'wei' || binding.indexes.some((at) => UNIT.test(keys[at]!))) return [];
  const { unit, indexes } = binding;
  const index = indexes[0]!;
  const isLoose = LOOSE_AMOUNT.test(keys[index]!);
  const faultOf = (text: string): string | false => {
    const [number, own] = splitAmount(text);
    const wei = readAmount(number, {}, unit);
    if (own || !/^[1-9]\d*$/.test(wei)) return false;
    if (unit) return wei.length >= TOO_MUCH_DIGITS.wei && `which in ${unit} is more Ether than there is`;
    if (isLoose) return 'and nothing gives its unit';
    return wei.length < TOO_MUCH_DIGITS.ether && ZERO_FRACTION.test(number) && 'which does not look like wei';
  };
  const check: RowCheck['check'] = (text) => {
    const fault = faultOf(text);
    return fault
      ? rejectReason(UNIT_RULE, `${quoted(columns[index]!)} is ${quoted(text)}, ${fault}`, STATE_THE_UNIT)
      : undefined;
  };
  return [{ index, check, passesPlain: !unit && !isLoose }];
}

function kindChecks({ dataset }: Layout, columns: string[]): RowCheck[] {
  const other = lookAlikeOf(dataset, columns);
  if (!other) return [];
  const why = rejectReason(
    `a record here must be one of the ${dataset}`,
    `its member ${quoted(other.sign!.column)} is one of ${other.skipped}`,
    `If it is not one of those, add "type":"${definitionOf(dataset).noun}".`,
  );
  const index = Math.max(columns.indexOf('type'), 0);
  return [{ index, check: (text) => (text === definitionOf(dataset).noun ? undefined : why) }];
}

/** A call with no place in its tree could be its transaction, or undone. */
function treeChecks({ dataset, lacks }: Layout, { found }: Mapping): RowCheck[] {
  if (dataset !== 'traces' || lacks || found.has('trace_address')) return [];
  const why = rejectReason('a trace must have a trace_address', '', "Send [] for a transaction's own call.");
  return [{ index: 0, check: () => why }];
}

function chainChecks({ dataset }: Layout, columns: string[], chain: () => string | undefined): RowCheck[] {
  const index = definitionOf(dataset).block ? chainColumn(keysOf(columns)) : -1;
  const check: RowCheck['check'] = (text) => {
    const [own, held] = [chainOf(text), chain()];
    return own && held && own !== held ? otherChainReason(own, held, 'its database') : undefined;
  };
  return index < 0 ? [] : [{ index, check }];
}

/** `chain` gives the database's. */
export function loneRecordChecks(
  layout: Layout,
  columns: string[],
  mapping: Mapping,
  chain: () => string | undefined,
): RowCheck[] {
  return [
    ...kindChecks(layout, columns),
    ...treeChecks(layout, mapping),
    ...chainChecks(layout, columns, chain),
    ...unreadChecks(layout, columns, mapping),
    ...amountChecks(layout, columns, mapping),
  ];
}
