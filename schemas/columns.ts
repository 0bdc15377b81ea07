import { definitionOf, type Dataset } from './datasets/index.js';
import type { Row } from './fields.js';
import { LAYOUTS, OTHER_KINDS, RECEIPT_SIGNATURE, type Layout } from './layouts.js';
import type { Reading } from './reading.js';

/** "Block Number", "blockNumber" and "block_number" are one column. */
export function columnKey(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** The name of a kind of record that weir skips. */
export interface Skipped {
  skipped: string;
}

/** What a record with these columns is. With `dataset`, it is that, in the layout that fits best. */
export function identify(columns: string[], dataset?: Dataset): Layout | Skipped | undefined {
  const keys = new Set(columns.map(columnKey));
  const fits = (signature: string[][]): boolean =>
    signature.every((names) => names.some((name) => keys.has(name)));
  if (dataset) {
    const own = LAYOUTS.filter((layout) => layout.dataset === dataset);
    return own.find((layout) => fits(layout.signature)) ?? own.at(-1);
  }
  const other = OTHER_KINDS.find(({ signature }) => fits(signature));
  if (other) return { skipped: other.name };
  return (
    LAYOUTS.find(({ signature }) => fits(signature)) ??
    (fits(RECEIPT_SIGNATURE) ? { skipped: 'receipts with no hash, block number or gas used' } : undefined)
  );
}

/** Turns the values of one source's records into rows, which are not yet validated. */
export interface Mapping {
  toRow(values: string[], reading: Reading): Row;
  /** The fields that the source has. */
  found: Set<string>;
  /** The indexes of the columns that are read. */
  used: Set<number>;
}

export function mapColumns(layout: Layout, columns: string[]): Mapping {
  const keys = columns.map(columnKey);
  const used = new Set<number>();
  const found = new Set<string>();
  const computed: ((values: string[], reading: Reading) => string)[] = [];

  const members = definitionOf(layout.dataset).fields.map(({ name }) => {
    const derived = layout.derived?.[name];
    const names = [columnKey(name), ...(layout.aliases[name] ?? [])].flatMap((key) => [
      key,
      (layout.prefix ?? '') + key,
    ]);
    const indexes = (derived?.from ?? names).map((key) => keys.indexOf(key));
    const present = indexes.filter((index) => index >= 0).slice(0, derived ? undefined : 1);
    if (present.length === 0) return `${name}: ''`;
    found.add(name);
    for (const index of present) used.add(index);
    if (!derived) return `${name}: values[${present[0]}]`;
    computed.push((values, reading) =>
      derived.compute(
        indexes.map((index) => values[index] ?? ''),
        reading,
      ),
    );
    return `${name}: computed[${computed.length - 1}](values, reading)`;
  });

  // One object literal is several times quicker than assigning each field by name. Its text holds only
  // the schema's field names and integers, never anything from the source.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function('computed', `return (values, reading) => ({ ${members.join(', ')} });`);
  return { toRow: (build as (functions: typeof computed) => Mapping['toRow'])(computed), found, used };
}

/** The fields that a source must have a column for, and lacks. */
export function missingFields(dataset: Dataset, mapping: Mapping): string[] {
  const { fields, emptyIsValue } = definitionOf(dataset);
  return fields
    .filter(({ name, kind, optional }) => (!optional && kind !== 'text') || emptyIsValue?.includes(name))
    .map(({ name }) => name)
    .filter((name) => !mapping.found.has(name));
}
