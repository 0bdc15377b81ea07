// Columns that could change a total, and that no field reads.
import { unitNamed } from '../../schemas/values/amounts.js';
import { CHAIN_COLUMNS, chainName, chainOf, ETHEREUM } from '../../schemas/values/chains.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { isFailureColumn } from '../../schemas/values/failures.js';
import { columnKey } from '../../decode/layouts/columns.js';
import { chainColumn, KEEP_BOTH_CHAINS } from '../../decode/layouts/row-checks.js';
import type { Sample } from '../../decode/layouts/sample.js';
import { CHAIN, CURRENCY, isEther, OUTCOME, UNIT } from '../../decode/layouts/weighty-columns.js';
import { quoted } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import { flag } from '../../support/shell.js';
import type { ReadContext } from '../chunk.js';
import { unreadColumns, valuesOf, type UnreadColumn } from './columns.js';
import { mayBeAmount } from './second-amount.js';
import { isMarked, isStandard, showsSign, SIGNS } from './signs.js';

/** These can show that the rows are another kind of record. */
const KIND = /(?:type|kind|category)$/;

/** Whether the survey may need a column's values. `seen` are any that are known without reading it. */
export function isWatched(key: string, seen: string[]): boolean {
  const patterns = [OUTCOME, UNIT, CURRENCY, CHAIN, KIND, /^=(?!ignore)|(?:^op|sign|blockhash)$/];
  return (
    patterns.some((pattern) => pattern.test(key)) ||
    mayBeAmount(key) ||
    SIGNS.some((sign) => ['0', '1', ...seen].some((text) => isMarked(sign, key, text))) ||
    seen.some((text) => showsSign(key, text))
  );
}

/** The column that gives the standard of each token transfer, whatever it is called. */
export function standardColumn(sample: Sample): string | undefined {
  if (sample.layout.name !== 'token_transfers' || sample.mapping.found.has('standard')) return undefined;
  const givesIt = ({ values }: UnreadColumn): boolean =>
    values.some(isStandard) && values.every((text) => text === '' || isStandard(text));
  return unreadColumns(sample).find(givesIt)?.name;
}

/** The column that gives each row's unit in plain words. */
export function unitColumn(sample: Sample): string | undefined {
  const index = sample.keys.findIndex((key) => UNIT.test(key));
  const words = index < 0 ? [] : valuesOf(sample, index).filter(Boolean);
  const isPlain = words.length > 0 && words.every((word) => unitNamed(word));
  return isPlain && definitionOf(sample.layout.dataset).amounts ? sample.columns[index] : undefined;
}

/** The chain that the rows say they are of. */
export function chainIn(sample: Sample, source: string): string | undefined {
  const index = chainColumn(sample.keys);
  if (index < 0 || !definitionOf(sample.layout.dataset).block) return undefined;
  const chains = [...new Set(valuesOf(sample, index).flatMap((text) => chainOf(text) ?? []))];
  if (chains.length <= 1) return chains[0];
  const kept = chains.includes(ETHEREUM) ? ETHEREUM : chains[0]!;
  const conditions = valuesOf(sample, index)
    .filter((text) => (chainOf(text) ?? kept) === kept)
    .map((text) => flag('where', `${sample.columns[index]}=${text}`));
  throw new WeirError(
    `${source} has rows of ${chains.slice(0, 2).map(chainName).join(' and of ')} in its column ${sample.columns[index]}, and a database holds one chain.`,
    `For those of ${chainName(kept)}, add ${conditions.join(' ')}. ${KEEP_BOTH_CHAINS.replace('give it', 'give each')}`,
  );
}

/**
 * Refuses a source in which such a column varies. Returns those that do not, each with its value, after a
 * warning.
 */
export function constantColumns(sample: Sample, context: ReadContext): [column: string, value: string][] {
  const { mapping, layout } = sample;
  const { statusField = '', amounts } = definitionOf(layout.dataset);
  const constants: [string, string][] = [];
  for (const { name: column, key, values } of unreadColumns(sample)) {
    const isChosen =
      values.length === 1 && context.where?.some((condition) => columnKey(condition.column) === key);
    if (CHAIN_COLUMNS.includes(key) || isChosen) continue;
    const map = (role: string): string => flag('map', `${role}=${column}`);
    const keep = (value = values[0]!): string => flag('where', `${column}=${value}`);
    const isUnit = amounts && (UNIT.test(key) || CURRENCY.test(key));
    const [subject, remedy] =
      statusField && OUTCOME.test(key)
        ? [
            'which records failed',
            `Add ${map(statusField)} if it is true for a success, or ${map('failed')} if it is set for a failure`,
          ]
        : isUnit
          ? [
              'what the amounts are in',
              `Keep the rows of one unit of Ether, as with ${keep(values.find(isEther) ?? 'ETH')}, and give that with --unit`,
            ]
          : CHAIN.test(key) && (statusField || !values.every((text) => /^(?:true|false|)$/i.test(text)))
            ? [
                'which chain the records are of',
                `Keep the rows of one chain, as with ${keep(values.find((text) => chainOf(text) === ETHEREUM))}`,
              ]
            : [];
    if (!subject) continue;
    const ignore = map('ignore');
    const start = `${context.source} has the column ${column}, which may say ${subject}`;

    if (OUTCOME.test(key) && mapping.found.has(statusField)) {
      // An explorer's status comes with its reason, and with the receipt's own.
      if (!isFailureColumn(key) && !key.endsWith('receiptstatus'))
        context.warn(
          `${start}. It is not read, since another column says that. ${ignore} ends this warning.`,
        );
    } else if (values.length > 1 || (CURRENCY.test(key) && !isEther(values[0] ?? ''))) {
      throw new WeirError(
        `${start}, and weir cannot tell how: it holds ${values.slice(0, 3).map(quoted).join(', ')}.`,
        `${remedy}. If it means nothing of the kind, add ${ignore}.`,
      );
    } else if (values.length === 1) {
      context.warn(
        `${start}. It is not read, and is ${quoted(values[0]!)} in all the first rows. ${ignore} ends this warning.`,
      );
      constants.push([column, values[0]!]);
    }
  }
  return constants;
}
