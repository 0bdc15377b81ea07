import { parquetMetadataAsync, parquetReadObjects, parquetSchema, type AsyncBuffer } from 'hyparquet';
import { compressors as standard } from 'hyparquet-compressors';
import lz4 from 'lz4-napi';
import { identify, keysOf, mapColumns } from '../../schemas/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { messageOf, WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { skipRecords, UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import type { Source } from '../sources/source.js';
import { isWatched } from '../survey/unread.js';
import { JsonBatcher } from './json-batcher.js';
import { judgeBytes, ParquetColumn } from './parquet-values.js';
import { requireColumns } from './requirements.js';

/** Full messages are looked for this often. */
const TAKE_ROWS = 100;

const compressors = {
  ...standard,
  // cryo's codec. The standard decoder fails on its empty pages.
  LZ4_RAW(input: Uint8Array, length: number): Uint8Array {
    const size = Buffer.alloc(4);
    size.writeUInt32LE(length);
    return length === 0 ? new Uint8Array() : lz4.uncompressSync(Buffer.concat([size, input]));
  },
};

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
  const damaged = (error: unknown): never => {
    if (error instanceof WeirError) throw error;
    throw new WeirError(
      `${context.source} is a truncated or damaged Parquet file (${messageOf(error)}).`,
      'Fetch it again.',
    );
  };
  const metadata = await parquetMetadataAsync(file).catch(damaged);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const names = elements.map(({ name }) => name);
  const kind = identify(names, context.dataset, context.map);
  if (!kind) throw new UnknownContent(context, `its columns are ${truncate(names.join(', '), 200)}`);
  if ('skipped' in kind) return skipRecords(context, kind, Number(metadata.num_rows));
  requireColumns(kind, names, context);

  const { fields, digest, identity, outcome, expand } = definitionOf(kind.dataset);
  const { found } = mapColumns(kind, names, context);
  const columns = keysOf(names, context.map).flatMap((key, index) => {
    const field = fields.find(({ name }) => found.get(name)?.indexes[0] === index);
    const isRead = [...found.values()].some(({ indexes }) => indexes.includes(index));
    if (!isRead && !(isWatched(key) && !elements[index]!.num_children)) return [];
    // A status can be a message, and a record that expands has lists.
    const isWords = !field || field.name === outcome || Boolean(expand);
    return new ParquetColumn(elements[index]!, isWords ? 'text' : field.kind, context);
  });
  const options = { file, metadata, compressors, columns: columns.map(({ name }) => name), utf8: false };
  const writer = metadata.created_by ?? '';
  // weir's own views have rows with and without an identity side by side. Elsewhere a missing one is a fault.
  const identityColumn =
    digest && writer.startsWith('ClickHouse') && names.includes(identity[0]!) && identity[0];
  const batchers = [new JsonBatcher(context.source), new JsonBatcher(context.source)] as const;
  const take = (how: 'takeFull' | 'takeAll'): Chunk[] =>
    batchers.flatMap((batcher, index) =>
      batcher[how]().map((chunk) => ({ ...chunk, columns: names, unidentified: index === 1 })),
    );

  let row = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = row + Number(group.num_rows);
    const records = await parquetReadObjects({ ...options, rowStart: row, rowEnd }).catch(damaged);
    judgeBytes(columns, records, writer, context);
    for (const record of records) {
      const members: Record<string, unknown> = {};
      for (const column of columns) members[column.name] = column.toJson(record[column.name]);
      batchers[identityColumn && members[identityColumn] === null ? 1 : 0].add(
        kind,
        JSON.stringify(members),
        ++row,
      );
      if (row % TAKE_ROWS === 0) yield* take('takeFull');
    }
  }
  yield* take('takeAll');
}
