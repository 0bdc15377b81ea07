import { parquetMetadataAsync, parquetSchema, type AsyncBuffer, type FileMetaData } from 'hyparquet';
import {
  identify,
  indexOfColumn,
  keysOf,
  mapColumns,
  type Skipped,
} from '../../../decode/layouts/columns.js';
import { definitionOf } from '../../../schemas/datasets/index.js';
import { inputsOf, type Layout } from '../../../decode/layouts/layouts.js';
import { messageOf, WeirError } from '../../../support/errors.js';
import { truncate } from '../../../support/text.js';
import { skipRecords, UnknownContent, type Chunk, type ReadContext } from '../../chunk.js';
import type { Source } from '../../sources/source.js';
import { isWatched } from '../../survey/unread.js';
import { JsonChunker } from '../json-chunker.js';
import { requireColumns } from '../requirements.js';
import { readGroup, type ColumnChunk, type ParquetFile } from './groups.js';
import { LineWriter, type MarkedLines } from './lines.js';
import { judgeBytes, ParquetColumn } from './values.js';

const ROUNDED_TRACES: Skipped = {
  skipped: 'traces with rounded amounts',
  why: 'They are doubles, which lose digits above 0.009 Ether, and so would not match their copies from other tools',
};

type Groups = AsyncIterable<{ columnChunks: ColumnChunk[]; rows: number }>;

async function* groupsOf(
  parquet: ParquetFile,
  columns: ParquetColumn[],
  byPages: boolean,
  context: ReadContext,
): Groups {
  const { row_groups: groups, created_by: writer = '' } = parquet.metadata;
  let row = 0;
  for (const [index, group] of groups.entries()) {
    const rows = Number(group.num_rows);
    if (rows === 0) continue;
    const columnChunks = await readGroup(parquet, columns, index, row, byPages);
    judgeBytes(columnChunks, writer, context);
    yield { columnChunks: columnChunks, rows };
    row += rows;
  }
}

/** `marker` is the place of a column whose being empty marks a record as having no identity. */
async function* asCsv(
  groups: Groups,
  layout: Layout,
  columns: string[],
  source: string,
  marker?: number,
): AsyncGenerator<Chunk> {
  const writer = new LineWriter(source, marker);
  const toChunk = ({ value, line, rows, isUnmarked }: MarkedLines): Chunk => ({
    dataset: layout.dataset,
    value,
    rows,
    unidentified: isUnmarked,
    envelope: { layout: layout.name, format: 'csv', delimiter: ',', columns, source, line },
  });
  for await (const { columnChunks: chunks, rows } of groups)
    for (const lines of writer.add(
      chunks.map((columnChunk) => columnChunk.cells()),
      rows,
    ))
      yield toChunk(lines);
  for (const lines of writer.flush()) yield toChunk(lines);
}

async function* asJson(
  groups: Groups,
  layout: Layout,
  columns: string[],
  source: string,
  marker?: number,
): AsyncGenerator<Chunk> {
  const chunkers = [new JsonChunker(source), new JsonChunker(source)];
  const take = (how: 'takeFull' | 'takeAll'): Chunk[] =>
    chunkers.flatMap((chunker, index) =>
      chunker[how]().map((chunk) => ({ ...chunk, unidentified: index === 1 })),
    );
  let line = 0;
  for await (const { columnChunks: chunks, rows } of groups) {
    const lists = chunks.map((columnChunk) => [...columnChunk.values()]);
    for (let row = 0; row < rows; row++) {
      const values = chunks.map(({ column }, at) => column.toJson(lists[at]![row]));
      const record = Object.fromEntries(columns.map((name, at) => [name, values[at]]));
      chunkers[Number(values[marker ?? -1] === null)]!.add(layout, JSON.stringify(record), ++line);
      for (const chunk of take('takeFull')) yield chunk;
    }
  }
  yield* take('takeAll');
}

/** The least and greatest words of a column in each row group, which give a look at it without reading it. */
function boundsOf({ row_groups: groups }: FileMetaData, name: string): string[] {
  return groups.flatMap(({ columns }) => {
    const { statistics } =
      columns.find(({ meta_data: meta }) => meta?.path_in_schema[0] === name)?.meta_data ?? {};
    return [statistics?.min_value, statistics?.max_value].filter((bound) => typeof bound === 'string');
  });
}

async function* chunksOf(
  file: AsyncBuffer,
  slice: ParquetFile['slice'],
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const metadata = await parquetMetadataAsync(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const names = elements.map(({ name }) => name);
  const kind = identify(names, context.dataset, context.map);
  if (!kind) throw new UnknownContent(context, `its columns are ${truncate(names.join(', '), 200)}`);
  if ('skipped' in kind) return skipRecords(context, kind, Number(metadata.num_rows));
  requireColumns(kind, names, context);

  const { surrogateKey, identity, statusField, expand } = definitionOf(kind.dataset);
  const fields = inputsOf(kind);
  const { found, used } = mapColumns(kind, names, context);
  if (kind.dataset === 'traces' && /DOUBLE|FLOAT/.test(elements[found.get('value')!.indexes[0]!]!.type ?? ''))
    return skipRecords(context, ROUNDED_TRACES, Number(metadata.num_rows));
  const columns = keysOf(names, context.map).flatMap((key, index) => {
    const field =
      fields.find(({ name }) => found.get(name)?.indexes[0] === index) ??
      fields.find(({ name, kind: of }) => of === 'address' && found.get(name)?.indexes.includes(index));
    const isNamed = context.where?.some(({ column }) => indexOfColumn(names, column) === index);
    const isTelling = isNamed || isWatched(key, boundsOf(metadata, names[index]!));
    const isCarried = kind.dataset === 'blocks' && key === 'withdrawals';
    if (!used.has(index) && !isCarried && !(isTelling && !elements[index]!.num_children)) return [];
    // A status can be a message, and a record that expands has lists.
    const isWords = !field || field.name === statusField || Boolean(expand);
    return new ParquetColumn(elements[index]!, isWords ? 'text' : field.kind, context);
  });
  const read = columns.map(({ name }) => name);
  // weir's own views have rows with and without an identity side by side. Elsewhere a missing one is a fault.
  const mayLack =
    surrogateKey && metadata.created_by?.startsWith('ClickHouse') && read.includes(identity[0]!);
  // Lists and free text need JSON, and so does a `type` that may say what each record is.
  const isFlat =
    (kind.dataset === 'traces' || !fields.some((field) => field.kind === 'text')) &&
    columns.every(
      ({ name, element }) =>
        !element.num_children &&
        element.repetition_type !== 'REPEATED' &&
        !(name === 'type' && element.type === 'BYTE_ARRAY'),
    );
  const groups = groupsOf({ file, slice, metadata }, columns, isFlat, context);
  const marker = mayLack ? read.indexOf(identity[0]!) : undefined;
  for await (const chunk of (isFlat ? asCsv : asJson)(groups, kind, read, context.source, marker))
    yield { ...chunk, columns: names };
}

/** Reads a row group at a time, and only the columns that matter. A record's line is its row number. */
export async function* readParquet(
  size: number,
  slice: NonNullable<Source['slice']>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const file: AsyncBuffer = {
    byteLength: size,
    slice: async (start, end = size) => new Uint8Array(await slice(start, end)).buffer,
  };
  try {
    yield* chunksOf(file, slice, context);
  } catch (error) {
    if (error instanceof WeirError) throw error;
    throw new WeirError(
      `${context.source} is a truncated or damaged Parquet file (${messageOf(error)}).`,
      'Fetch it again.',
    );
  }
}
