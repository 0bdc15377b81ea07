import { keysOf, mapColumns, type Mapping } from './columns.js';
import { splitFields } from '../reference/csv.js';
import type { FirstRecords } from '../../schemas/datasets/definition.js';
import type { Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import { memberText, parseObject } from '../reference/json.js';
import { LAYOUTS, type Layout } from './layouts.js';
import { eachRecord } from '../reference/split.js';

const SAMPLE_ROWS = 2000;

/** The first records of a source as they were written, from which weir decides how to read all of it. */
export interface Sample extends FirstRecords {
  layout: Layout;
  mapping: Mapping;
}

export function sampleOf(dataset: Dataset, text: string, envelope: Envelope): Sample {
  const places = new Map<string, number>();
  const ofJson = (raw: string): string[] | undefined => {
    try {
      const values: string[] = [];
      for (const [name, value] of Object.entries(parseObject(raw))) {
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
  const layout = LAYOUTS.find((each) => each.dataset === dataset && each.name === envelope.layout)!;
  return {
    layout,
    columns,
    keys: keysOf(columns, envelope.map),
    mapping: mapColumns(layout, columns, envelope),
    rows: rows.map(({ line, values }) => ({
      line,
      values: columns.map((_, at) => values[at]?.trim() ?? ''),
    })),
  };
}
