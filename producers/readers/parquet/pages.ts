// The pages of a flat column, with each value left where it is. hyparquet would make an object of each, which
// costs more than all the rest of a load.
import type { ColumnMetaData, PageHeader, SchemaElement } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { compressors } from './codecs.js';

/** Values as places in some bytes. */
export interface Slices {
  bytes: Buffer;
  view: DataView;
  starts: Int32Array;
  ends: Int32Array;
}

export interface Page {
  /** The same object for all pages that use the dictionary. */
  values: Slices;
  /** For each row, the index of its value, or -1 for null. */
  picks: Int32Array;
}

const ENCODINGS = ['PLAIN', 'PLAIN_DICTIONARY', 'RLE_DICTIONARY', 'RLE', 'BIT_PACKED'];
const WIDTHS: Record<string, number> = { INT32: 4, INT64: 8, BYTE_ARRAY: 0 };

function widthOf({ type = 'BOOLEAN', type_length: length }: SchemaElement): number | undefined {
  return type === 'FIXED_LEN_BYTE_ARRAY' ? length : WIDTHS[type];
}

export function canReadPages(element: SchemaElement, { encodings }: ColumnMetaData): boolean {
  return widthOf(element) !== undefined && encodings.every((encoding) => ENCODINGS.includes(encoding));
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function slicesOf(memory: Uint8Array, starts: Int32Array, ends: Int32Array): Slices {
  return {
    bytes: Buffer.from(memory.buffer, memory.byteOffset, memory.length),
    view: viewOf(memory),
    starts,
    ends,
  };
}

/** With no `width`, each follows its length. */
function plainValues(bytes: Uint8Array, count: number, width: number): Slices {
  const values = slicesOf(bytes, new Int32Array(count), new Int32Array(count));
  for (let index = 0, at = 0; index < count; index++) {
    const length = width || values.view.getUint32((at += 4) - 4, true);
    values.starts[index] = at;
    values.ends[index] = at += length;
    if (at > bytes.length) throw new Error('a value runs past its page');
  }
  return values;
}

/** A data page's values, and for each row 1 if it has one. */
function openPage(
  body: Uint8Array,
  { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size }: PageHeader,
  { codec }: ColumnMetaData,
  isOptional: boolean,
): { present: Int32Array; bytes: Uint8Array } {
  const present = new Int32Array((first ?? second)!.num_values).fill(1);
  if (second) {
    const levels = second.repetition_levels_byte_length + second.definition_levels_byte_length;
    const reader = { view: viewOf(body), offset: second.repetition_levels_byte_length };
    if (isOptional) readRleBitPackedHybrid(reader, 1, present, second.definition_levels_byte_length);
    const isPacked = second.is_compressed && levels < body.length;
    const rest = body.subarray(levels);
    return { present, bytes: isPacked ? decompressPage(rest, size - levels, codec, compressors) : rest };
  }
  const bytes = decompressPage(body, size, codec, compressors);
  const reader = { view: viewOf(bytes), offset: 0 };
  if (isOptional && first!.definition_level_encoding !== 'RLE')
    throw new Error('its nulls are in an obsolete encoding');
  if (isOptional) readRleBitPackedHybrid(reader, 1, present);
  return { present, bytes: bytes.subarray(reader.offset) };
}

function dictionaryIndexes(bytes: Uint8Array, count: number, size: number): Int32Array {
  const indexes = new Int32Array(count);
  if (count > 0 && bytes[0])
    readRleBitPackedHybrid({ view: viewOf(bytes), offset: 1 }, bytes[0], indexes, bytes.length - 1);
  for (let at = 0; at < count; at++)
    if (indexes[at]! >>> 0 >= size) throw new Error('a value is not in its dictionary');
  return indexes;
}

export function* pagesOf(buffer: Uint8Array, element: SchemaElement, meta: ColumnMetaData): Generator<Page> {
  const width = widthOf(element)!;
  const reader = { view: viewOf(buffer), offset: 0 };
  let dictionary = plainValues(new Uint8Array(), 0, 0);
  for (let left = Number(meta.num_values); left > 0;) {
    const header = parquetHeader(reader);
    const body = buffer.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    if (header.dictionary_page_header) {
      const bytes = decompressPage(body, header.uncompressed_page_size, meta.codec, compressors);
      dictionary = plainValues(bytes, header.dictionary_page_header.num_values, width);
      continue;
    }
    const encoding = (header.data_page_header ?? header.data_page_header_v2)?.encoding ?? header.type;
    if (!/^PLAIN$|_DICTIONARY$/.test(encoding))
      throw new Error(`a page is ${encoding}, which its column does not list`);
    const { present: picks, bytes } = openPage(body, header, meta, element.repetition_type !== 'REQUIRED');
    let count = 0;
    for (let row = 0; row < picks.length; row++) picks[row] = picks[row] ? count++ : -1;
    left -= picks.length;
    if (encoding === 'PLAIN') {
      yield { values: plainValues(bytes, count, width), picks };
      continue;
    }
    const indexes = dictionaryIndexes(bytes, count, dictionary.starts.length);
    for (let row = 0; row < picks.length; row++) if (picks[row]! >= 0) picks[row] = indexes[picks[row]!]!;
    yield { values: dictionary, picks };
  }
}
