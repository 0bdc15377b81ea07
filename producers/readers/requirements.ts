import { columnKey, mapColumns, missingFields } from '../../schemas/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import type { Layout } from '../../schemas/layouts.js';
import { WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import type { ReadContext } from '../chunk.js';

/** Stops with one message where every row would be refused or misread for the same cause. */
export function requireColumns(
  layout: Layout,
  columns: string[],
  context: ReadContext,
  optional: string[] = [],
): void {
  const { dataset } = layout;
  const mapping = mapColumns(layout, columns);
  const { time, cautions = {} } = definitionOf(dataset);
  const missing = missingFields(dataset, mapping).filter(
    (name) => !optional.includes(name) && !(name === time && context.timeOf),
  );
  const holds = `${context.source} holds ${dataset}`;
  if (missing.length === 1 && missing[0] === time) {
    throw new WeirError(
      `${holds} with no timestamp, so their month is unknown.`,
      'Add --block-times SOURCE to take it from a blocks file, or --timestamp TIME to give every row one time.',
    );
  }
  if (missing.length > 0) {
    throw new WeirError(
      `${holds} with no ${missing.join(', ')}. Its columns are: ${truncate(columns.join(', '), 300)}.`,
      'Export it again with what is missing, or name another dataset with --dataset.',
    );
  }
  const keys = columns.map(columnKey);
  const doubled = [...mapping.used].find((index) => keys.lastIndexOf(keys[index]!) !== index);
  if (doubled !== undefined) {
    throw new WeirError(
      `${context.source} has two columns named ${columns[doubled]}.`,
      'Rename or remove the wrong one.',
    );
  }
  for (const [field, caution] of Object.entries(cautions))
    if (!mapping.found.has(field)) context.warn(`${holds} with no ${field}. ${caution}`);
}
