import { keysOf, mapColumns, type Mapping } from './columns.js';
import { splitFields } from '../reference/csv.js';
import type { FirstRecords } from '../../schemas/datasets/definition.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import { isObject, memberText, parseObject } from '../reference/json.js';
import { layoutNamed, type Layout } from './layouts.js';
import { eachRecord } from '../reference/split.js';

const SAMPLE_ROWS = 2000;
/** An object that is keyed by address or slot has new paths in every record. */
const MOST_NESTED = 200;

/** The first records of a source as they were written, from which weir decides how to read all of it. */
export interface Sample extends FirstRecords {
  layout: Layout;
  mapping: Mapping;
  /** The paths in the objects that JSON records hold, such as `receipt.status`. A row has their values after the columns'. */
  nested: string[];
}

/** By path, the members of an object and of those in it. */
function leavesOf(path: string, value: unknown, depth = 2): [string, string][] {
  if (!isObject(value) || depth === 0) return [];
  return Object.entries(value).flatMap(([name, inner]): [string, string][] =>
    isObject(inner)
      ? leavesOf(`${path}.${name}`, inner, depth - 1)
      : [[`${path}.${name}`, memberText(inner)]],
  );
}

export function sampleOf(dataset: Dataset, text: string, envelope: Envelope): Sample {
  const places = new Map<string, number>();
  const leaves = new Map<string[], Map<string, string>>();
  const ofJson = (raw: string): string[] | undefined => {
    try {
      const [values, members]: [string[], [string, unknown][]] = [[], Object.entries(parseObject(raw))];
      if (definitionOf(dataset).isMined)
        leaves.set(values, new Map(members.flatMap((member) => leavesOf(...member))));
      for (const [name, value] of members) {
        if (!places.has(name)) places.set(name, places.size);
        values[places.get(name)!] = memberText(value);
      }
      return values;
    } catch {
      return undefined;
    }
  };
  const rows: Sample['rows'] = [];
  eachRecord(text, envelope, (raw, index, line) => {
    if (index >= SAMPLE_ROWS) return;
    const values = envelope.columns ? splitFields(raw, envelope.delimiter ?? ',') : ofJson(raw);
    // A blank row, or a header that is repeated, is no evidence.
    if (values?.some((value, at) => value.trim() !== '' && value.trim() !== envelope.columns?.[at]))
      rows.push({ line, values });
  });
  const columns = envelope.columns ?? [...places.keys()];
  const layout = layoutNamed(dataset, envelope.layout)!;
  const paths = new Set([...leaves.values()].flatMap((some) => [...some.keys()]));
  const nested = [...paths].filter((path) => !places.has(path)).slice(0, MOST_NESTED);
  return {
    layout,
    nested,
    columns,
    keys: keysOf(columns, envelope.map),
    mapping: mapColumns(layout, columns, envelope),
    rows: rows.map(({ line, values }) => ({
      line,
      values: [
        ...columns.map((_, at) => values[at]),
        ...nested.map((path) => leaves.get(values)!.get(path)),
      ].map((text) => text?.trim() ?? ''),
    })),
  };
}
