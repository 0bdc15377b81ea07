import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import { bindingOf, type FieldBinding } from './field-bindings.js';
import type { Row } from '../../schemas/values/fields.js';
import { inputsOf, LAYOUTS, OTHER_KINDS, RECEIPT_SIGNATURE, WHY_SKIPPED, type Layout } from './layouts.js';
import type { ParseState } from '../../schemas/values/conventions.js';
import { Memo } from '../../support/memo.js';

// Thousands of small files share a header, which takes longer to work out than their rows take to read.
const columnKeys = new Memo<string>(4096);
const kinds = new Memo<Layout | Skipped | undefined>(256);
const mappings = new Memo<Mapping>(256);

/** What the user said about a source's columns. */
export type Overrides = Pick<Envelope, 'map' | 'units'>;

/** What `--map` can name besides a field. */
export const ROLES = ['failed', 'removed', 'unit', 'chain', 'ignore'];

/** "Block Number", "blockNumber" and "block_number" are one column. */
export function columnKey(name: string): string {
  const make = (): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');
  // A whole line is passed too, to see if it is a header.
  return name.length > 64 ? make() : columnKeys.get(name, make);
}

/** -1 when there is none. A name in another script has no key, so it must be exact. */
export function indexOfColumn(columns: string[], name: string): number {
  const key = columnKey(name);
  return columns.includes(name) || !key ? columns.indexOf(name) : columns.map(columnKey).indexOf(key);
}

/** The columns' keys. One that is mapped has `=` and its field or role, which no name of its own can be. */
export function keysOf(columns: string[], map: Overrides['map'] = []): string[] {
  const keys = columns.map(columnKey);
  for (const [field, column] of map) {
    const index = indexOfColumn(columns, column);
    if (index >= 0) keys[index] = `=${field}`;
  }
  return keys;
}

/** The columns, with its field's name in place of each that is mapped. */
export function asMapped(columns: string[], map: Overrides['map']): string[] {
  return keysOf(columns, map).map((key, index) => (key.startsWith('=') ? key.slice(1) : columns[index]!));
}

/** The part of a map that is about this dataset. */
export function mapFor(dataset: Dataset, map: Overrides['map'] = []): NonNullable<Overrides['map']> {
  const { fields, statusField, amounts } = definitionOf(dataset);
  const own = [
    ...fields.map(({ name }) => name),
    'ignore',
    'removed',
    'chain',
    statusField && 'failed',
    amounts && 'unit',
  ];
  return map.filter(([field]) => own.includes(field));
}

/** The name of a kind of record that weir skips. */
export interface Skipped {
  skipped: string;
  /** The column that shows it, where the others are those of a dataset. */
  sign?: { column: string; dataset: Dataset };
  /** Its columns, where it is a dataset's kind of record and only lacks some. */
  columns?: string[];
  /** Why it cannot be loaded, where its kind does not say that. */
  why?: string;
}

export function lookAlikeOf(
  dataset: Dataset,
  columns: string[],
  map?: Overrides['map'],
): Skipped | undefined {
  const keys = keysOf(columns, map);
  for (const { kind, column, beside = [], unless = [] } of definitionOf(dataset).lookAlikes ?? []) {
    const index = keys.findIndex((key) => !key.startsWith('=') && column.test(key));
    if (index >= 0 && beside.every((key) => keys.includes(key)) && !unless.some((key) => keys.includes(key)))
      return { skipped: kind, sign: { column: columns[index]!, dataset } };
  }
  return undefined;
}

/** Whether a dataset is for this kind of record, as the one whose noun is `uncle` would be for "uncles". */
function claims(dataset: Dataset, { skipped }: Skipped): boolean {
  return `${definitionOf(dataset).noun.replace('_', ' ')}s` === skipped;
}

/** What a record with these columns is. With `dataset`, it is that, in the layout that fits best. */
export function identify(
  columns: string[],
  dataset?: Dataset,
  map?: Overrides['map'],
): Layout | Skipped | undefined {
  return kinds.get(JSON.stringify([columns, dataset, map]), () => kindOf(columns, dataset, map));
}

function kindOf(
  columns: string[],
  dataset: Dataset | undefined,
  map: Overrides['map'],
): Layout | Skipped | undefined {
  const mapped = keysOf(columns, map);
  const fitsWith =
    (keys: string[]) =>
    ({ signature, unless = [] }: Pick<Layout, 'signature' | 'unless'>): boolean =>
      signature.every((names) => names.some((name) => keys.includes(name))) &&
      !unless.some((name) => keys.includes(name));
  // A mapped column counts for a layout under its own name, and under its field's.
  const fits = fitsWith(
    mapped.flatMap((key, index) => (key === '=ignore' ? [] : [key, columns[index]!].map(columnKey))),
  );
  if (dataset) {
    const own = LAYOUTS.filter((layout) => layout.dataset === dataset);
    return own.find(fits) ?? own.at(-1);
  }
  const bestEffort = LAYOUTS.find(
    (layout) => definitionOf(layout.dataset).bestEffort && !layout.lastResort && fits(layout),
  );
  if (bestEffort) return bestEffort;
  const other = OTHER_KINDS.find(fitsWith(mapped));
  const layout = LAYOUTS.find((each) => !each.lastResort && fits(each));
  const skipped = other ? { skipped: other.name } : layout && lookAlikeOf(layout.dataset, columns, map);
  if (skipped) {
    const claimed = LAYOUTS.find((each) => claims(each.dataset, skipped) && fits(each));
    return (
      claimed ??
      (/^(?:token transfers|logs)$/.test(skipped.skipped)
        ? { ...skipped, columns: asMapped(columns, map) }
        : { ...skipped, why: WHY_SKIPPED[skipped.skipped] })
    );
  }
  if (layout) return layout;
  return fits({ signature: RECEIPT_SIGNATURE })
    ? { skipped: 'receipts with no hash, block number or gas used' }
    : LAYOUTS.find(fits);
}

/** Turns the values of one source's records into rows, which are not yet validated. */
export interface Mapping {
  toRow(values: string[], state: ParseState): Row;
  /** The fields that the source has, and where each comes from. */
  found: Map<string, FieldBinding>;
  /** The indexes of the columns that are read. */
  used: Set<number>;
}

export function mapColumns(layout: Layout, columns: string[], { map, units }: Overrides = {}): Mapping {
  const key = JSON.stringify([layout.dataset, layout.name, columns, map?.length ? map : null, units]);
  return mappings.get(key, () => buildMapping(layout, columns, { map, units }));
}

function buildMapping(layout: Layout, columns: string[], { map, units }: Overrides): Mapping {
  const header = {
    layout,
    keys: keysOf(columns, mapFor(layout.dataset, map)),
    names: columns.map(columnKey),
  };
  const found = new Map<string, FieldBinding>();
  const computed: NonNullable<FieldBinding['compute']>[] = [];

  const blanks = (layout.encoding?.gives ?? []).map((name) => `${name}: ''`);
  const members = inputsOf(layout).map(({ name }) => {
    const binding = bindingOf(header, name, units?.[name]);
    if (!binding) return `${name}: ''`;
    found.set(name, binding);
    if (!binding.compute) return `${name}: values[${binding.indexes[0]}]`;
    return `${name}: computed[${computed.push(binding.compute) - 1}](values, reading)`;
  });

  // One object literal is several times quicker than assigning each field by name. Its text holds only
  // the schema's field names and integers, never anything from the source.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function(
    'computed',
    `return (values, reading) => ({ ${[...members, ...blanks].join(', ')} });`,
  );
  return {
    toRow: (build as (functions: typeof computed) => Mapping['toRow'])(computed),
    found,
    used: new Set([...found.values()].flatMap(({ indexes }) => indexes)),
  };
}

/** The fields that a source must have a column for, and lacks. */
export function missingFields(layout: Layout, mapping: Mapping): string[] {
  const { emptyIsValue } = definitionOf(layout.dataset);
  return inputsOf(layout)
    .filter(
      ({ name, kind, optional, accepts }) =>
        (!optional && (kind !== 'text' || accepts)) || emptyIsValue?.includes(name),
    )
    .map(({ name }) => name)
    .filter((name) => !mapping.found.has(name) && !layout.lacks?.includes(name));
}
