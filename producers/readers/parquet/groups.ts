import { crc32 } from '@node-rs/crc32';
import { parquetRead, type AsyncBuffer, type ColumnMetaData, type FileMetaData } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import type { Source } from '../../sources/source.js';
import { cellPageOf, cellPages } from './cells.js';
import { compressors } from './codecs.js';
import { canReadPages, pagesOf, type Page } from './pages.js';
import type { ParquetColumn } from './values.js';

export interface ParquetFile {
  file: AsyncBuffer;
  slice: NonNullable<Source['slice']>;
  metadata: FileMetaData;
}

/** One column of a row group. */
export interface ColumnChunk {
  column: ParquetColumn;
  /** As hyparquet gives them. For a column that is read by pages, only what is bytes, in no order. */
  values(): Iterable<unknown>;
  cells(): Iterable<Page>;
}

function* bytesIn(pages: Iterable<Page>): Generator<Uint8Array> {
  for (const { values, picks } of pages)
    for (const pick of picks)
      if (pick >= 0) yield values.bytes.subarray(values.starts[pick], values.ends[pick]);
}

/** A column's bytes in one row group. A writer may give each page a checksum, which hyparquet does not look at. */
async function checkedBytes(
  slice: ParquetFile['slice'],
  meta: ColumnMetaData,
): Promise<{ start: number; bytes: Buffer }> {
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const bytes = await slice(start, start + Number(meta.total_compressed_size));
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  for (let left = Number(meta.num_values); left > 0;) {
    const {
      crc,
      compressed_page_size: size,
      data_page_header: first,
      data_page_header_v2: second,
    } = parquetHeader(reader);
    if (!(size >= 0)) throw new Error('a page has no size');
    const page = bytes.subarray(reader.offset, (reader.offset += size));
    if (crc !== undefined && crc >>> 0 !== crc32(page))
      throw new Error(`the checksum of a page of ${meta.path_in_schema.join('.')} is wrong`);
    left -= (first ?? second)?.num_values ?? 0;
  }
  return { start, bytes };
}

/** The columns of the row group at `index`, which starts at `rowStart`. With `byPages`, those that can be are. */
export function readGroup(
  { file, slice, metadata }: ParquetFile,
  columns: ParquetColumn[],
  index: number,
  rowStart: number,
  byPages: boolean,
): Promise<ColumnChunk[]> {
  const group = metadata.row_groups[index]!;
  const read = async (column: ParquetColumn): Promise<ColumnChunk> => {
    const { name, element, holds } = column;
    const leaves = group.columns.flatMap(({ meta_data: each }) =>
      each?.path_in_schema[0] === name ? each : [],
    );
    const checked = await Promise.all(leaves.map((leaf) => checkedBytes(slice, leaf)));
    const [meta] = leaves;
    if (byPages && holds && meta && canReadPages(element, meta)) {
      const pages = (): Iterable<Page> => pagesOf(checked[0]!.bytes, element, meta);
      return {
        column,
        values: () => (holds === 'bytes' ? bytesIn(pages()) : []),
        cells: () => cellPages(column, pages()),
      };
    }
    let values: unknown[] = [];
    const rows = { rowStart, rowEnd: rowStart + Number(group.num_rows) };
    const onComplete = (records: unknown[][]): void => void (values = records.map(([value]) => value));
    const fetched: AsyncBuffer = {
      byteLength: file.byteLength,
      slice(from, to = file.byteLength) {
        const held = checked.find(({ start, bytes }) => from >= start && to <= start + bytes.length);
        return held
          ? new Uint8Array(held.bytes.subarray(from - held.start, to - held.start)).buffer
          : file.slice(from, to);
      },
    };
    await parquetRead({
      file: fetched,
      metadata,
      compressors,
      columns: [name],
      utf8: false,
      ...rows,
      onComplete,
    });
    return { column, values: () => values, cells: () => [cellPageOf(column, values)] };
  };
  return Promise.all(columns.map(read));
}
