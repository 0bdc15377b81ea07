import { parquetRead, type AsyncBuffer, type FileMetaData } from 'hyparquet';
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
    const meta = group.columns.find((each) => each.meta_data?.path_in_schema[0] === name)?.meta_data;
    if (byPages && holds && meta && canReadPages(element, meta)) {
      const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
      const buffer = await slice(start, start + Number(meta.total_compressed_size));
      const pages = (): Iterable<Page> => pagesOf(buffer, element, meta);
      return {
        column,
        values: () => (holds === 'bytes' ? bytesIn(pages()) : []),
        cells: () => cellPages(column, pages()),
      };
    }
    let values: unknown[] = [];
    const rows = { rowStart, rowEnd: rowStart + Number(group.num_rows) };
    const onComplete = (records: unknown[][]): void => void (values = records.map(([value]) => value));
    await parquetRead({ file, metadata, compressors, columns: [name], utf8: false, ...rows, onComplete });
    return { column, values: () => values, cells: () => [cellPageOf(column, values)] };
  };
  return Promise.all(columns.map(read));
}
