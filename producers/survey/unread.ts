// Columns that could change a total, and that no field reads.
import { unitNamed } from '../../schemas/values/amounts.js';
import { CHAIN_COLUMNS, chainName, chainOf } from '../../schemas/values/chains.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { isFailureColumn } from '../../schemas/values/failures.js';
import { chainColumn, KEEP_BOTH_CHAINS } from '../../decode/layouts/row-checks.js';
import type { Sample } from '../../decode/layouts/sample.js';
import { CHAIN, CURRENCY, isEther, OUTCOME, UNIT } from '../../decode/layouts/weighty-columns.js';
import { quoted } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import type { ReadContext } from '../chunk.js';

/** These can show that the rows are another kind of record. */
const KIND = /(?:type|kind|category)$/;

/** Whether the survey may need a column's values. */
export function isWatched(key: string): boolean {
  return [OUTCOME, UNIT, CURRENCY, CHAIN, KIND].some((pattern) => pattern.test(key));
}

function valuesOf({ rows }: Sample, index: number): string[] {
  return [...new Set(rows.map(({ values }) => values[index]!))];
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
  throw new WeirError(
    `${source} has rows of ${chains.slice(0, 2).map(chainName).join(' and of ')} in its column ${sample.columns[index]}, and a database holds one chain.`,
    `Split it by that column. ${KEEP_BOTH_CHAINS.replace('give it', 'give each')}`,
  );
}

/**
 * Refuses a source in which such a column varies. Returns those that do not, each with its value, after a
 * warning.
 */
export function constantColumns(sample: Sample, context: ReadContext): [column: string, value: string][] {
  const { columns, keys, mapping, layout } = sample;
  const { statusField, amounts } = definitionOf(layout.dataset);
  const constants: [string, string][] = [];
  for (const [index, key] of keys.entries()) {
    if (!statusField || mapping.used.has(index) || key.startsWith('=') || CHAIN_COLUMNS.includes(key))
      continue;
    const column = columns[index]!;
    const name = /^[\w.-]+$/.test(column) ? column : `'${column}'`;
    const isUnit = amounts && (UNIT.test(key) || CURRENCY.test(key));
    const [subject, remedy] = OUTCOME.test(key)
      ? [
          'which records failed',
          `Add --map ${statusField}=${name} if it is true for a success, or --map failed=${name} if it is set for a failure`,
        ]
      : isUnit
        ? ['what the amounts are in', 'Keep the rows of one unit of Ether, and give that with --unit']
        : CHAIN.test(key)
          ? ['which chain the records are of', 'Keep the rows of one chain']
          : [];
    if (!subject) continue;
    const ignore = `--map ignore=${name}`;
    const start = `${context.source} has the column ${column}, which may say ${subject}`;
    const values = valuesOf(sample, index);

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
