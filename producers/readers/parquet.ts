import {
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type AsyncBuffer,
  type SchemaElement,
} from 'hyparquet';
import { compressors as standard } from 'hyparquet-compressors';
import lz4 from 'lz4-napi';
import { identify, mapColumns } from '../../schemas/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { messageOf, WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import type { Source } from '../sources/source.js';
import { JsonBatcher } from './json-batcher.js';
import { requireColumns } from './requirements.js';

const compressors = {
  ...standard,
  // cryo's codec. The standard decoder fails on its empty pages.
  LZ4_RAW(input: Uint8Array, length: number): Uint8Array {
    const size = Buffer.alloc(4);
    size.writeUInt32LE(length);
    return length === 0 ? new Uint8Array() : lz4.uncompressSync(Buffer.concat([size, input]));
  },
};

function decimalText(value: unknown, scale: number): string {
  const unscaled =
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : BigInt(value as bigint | number);
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  // The extra zeros keep 1.000 from looking like a thousand.
  return `${unscaled < 0n ? '-' : ''}${scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}000` : digits}`;
}

function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  // A double past 2^53 has lost digits, and scientific notation is what raises that warning.
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return value.toExponential();
  if (Array.isArray(value)) return value.map(toJson);
  if (!(value instanceof Uint8Array)) return value;
  // Bytes are raw in cryo's files, and are text that lacks its annotation in some others.
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
  return /^0x[0-9a-f]*$/i.test(bytes.toString('latin1'))
    ? bytes.toString('latin1')
    : `0x${bytes.toString('hex')}`;
}

/** hyparquet turns decimals into floats. Without their annotation it hands over the unscaled integers. */
function converterFor(element: SchemaElement): (value: unknown) => unknown {
  if (element.converted_type !== 'DECIMAL' && element.logical_type?.type !== 'DECIMAL') return toJson;
  delete element.converted_type;
  delete element.logical_type;
  return (value) => (value === null || value === undefined ? null : decimalText(value, element.scale ?? 0));
}

/** Reads a row group at a time, and only the columns that weir keeps. A record's line is its row number. */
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
  const kind = identify(names, context.dataset);
  if (!kind) throw new UnknownContent(context.source, `its columns are ${truncate(names.join(', '), 200)}`);
  if ('skipped' in kind) return context.skip(kind.skipped, Number(metadata.num_rows));
  requireColumns(kind, names, context);

  const used = [...mapColumns(kind, names).used].map((index) => ({
    name: names[index]!,
    convert: converterFor(elements[index]!),
  }));
  const options = {
    file,
    metadata,
    compressors,
    columns: used.map(({ name }) => name),
    utf8: definitionOf(kind.dataset).fields.some((field) => field.kind === 'text'),
  };
  const batcher = new JsonBatcher(context.source);
  let row = 0;
  for (const group of metadata.row_groups) {
    const records = await parquetReadObjects({
      ...options,
      rowStart: row,
      rowEnd: row + Number(group.num_rows),
    }).catch(damaged);
    for (const record of records) {
      const members: Record<string, unknown> = {};
      for (const { name, convert } of used) members[name] = convert(record[name]) ?? null;
      batcher.add(kind, JSON.stringify(members), ++row);
      yield* batcher.takeFull();
    }
  }
  yield* batcher.takeAll();
}
