// A chunk's records as text in columns, for the few stages that must look into each before it is sent.
import { indexOfColumn, mapColumns } from '../decode/layouts/columns.js';
import { layoutNamed } from '../decode/layouts/layouts.js';
import { splitFields } from '../decode/reference/csv.js';
import { memberText, parseObject } from '../decode/reference/json.js';
import { definitionOf } from '../schemas/datasets/index.js';
import { canonical } from '../schemas/values/spellings.js';
import { recordsOf, type Chunk, type ChunkRecord } from './chunk.js';
import { pathsIn } from './readers/json-paths.js';

export interface Cells extends ChunkRecord {
  /** Both are empty for a record that cannot be split, which the consumer will reject. */
  columns: string[];
  values: string[];
}

function split(raw: string, { envelope }: Chunk): Pick<Cells, 'columns' | 'values'> | undefined {
  if (envelope.columns) {
    const values = splitFields(raw, envelope.delimiter ?? ',');
    return values && { columns: envelope.columns, values };
  }
  try {
    const record = parseObject(raw);
    return { columns: Object.keys(record), values: Object.values(record).map((value) => memberText(value)) };
  } catch {
    return undefined;
  }
}

/** Of the records that have a match for `only`, which by default leaves out blank lines. */
export function cellsOf(chunk: Chunk, only = /\S/): Cells[] {
  return recordsOf(chunk)
    .filter(({ raw }) => only.test(raw))
    .map((record) => ({ ...record, ...(split(record.raw, chunk) ?? { columns: [], values: [] }) }));
}

/** Undefined when the record has no such column. */
export function cellOf({ columns, values }: Cells, column: string): string | undefined {
  const index = indexOfColumn(columns, column);
  return index < 0 ? undefined : (values[index] ?? '').trim();
}

/** Some fields of a record that has not been validated, in canonical form and lower case. */
export function fieldsIn(
  { dataset, envelope }: Chunk,
  { columns, values }: Cells,
  names: string[],
): string[] {
  const row = mapColumns(layoutNamed(dataset, envelope.layout)!, columns, envelope).toRow(values, {});
  const { fields } = definitionOf(dataset);
  return names.map((name) =>
    canonical(fields.find((field) => field.name === name)!.kind, row[name] ?? '', {}).toLowerCase(),
  );
}

/** What --map could name in a chunk's source, and no field reads. */
export function unreadNames(chunk: Chunk): string[] {
  const { dataset, envelope, wrapperMembers = [] } = chunk;
  const [first] = cellsOf(chunk);
  const nested =
    envelope.columns || !first ? [] : pathsIn({ text: first.raw, line: 1 }).map(({ key }) => key);
  const columns = chunk.columns ?? first?.columns ?? [];
  const { used } = mapColumns(layoutNamed(dataset, envelope.layout)!, columns, envelope);
  const unread = columns.filter((_, index) => !used.has(index));
  return [...unread, ...nested.filter((path) => path.includes('.')), ...wrapperMembers];
}
