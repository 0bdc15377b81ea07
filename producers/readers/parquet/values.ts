// Turns Parquet's values into what a JSON record would hold, with no digit lost.
import type { SchemaElement } from 'hyparquet';
import type { Kind } from '../../../schemas/values/fields.js';
import { readInteger } from '../../../schemas/values/spellings.js';
import type { ReadContext } from '../../chunk.js';
import { unpaddedText } from '../../../support/bytes.js';
import { formOf, type ByteColumn, type Form } from './bytes.js';

/** How many values of a column of bytes are looked at. */
const JUDGED_VALUES = 2000;
/** BigQuery's NUMERIC has this many decimals even for integers. A column with more is meant for fractions. */
const INTEGER_SCALE = 9;

const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function decimalText(value: unknown, scale: number): string {
  const unscaled =
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${asBuffer(value).toString('hex')}`))
      : BigInt(value as bigint | number);
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  const [whole, fraction] = [digits.slice(0, digits.length - scale), digits.slice(digits.length - scale)];
  const isWhole = scale <= INTEGER_SCALE && !/[1-9]/.test(fraction);
  // The extra zeros keep 1.000 from looking like a thousand.
  return `${unscaled < 0n ? '-' : ''}${whole}${isWhole ? '' : `.${fraction}000`}`;
}

type Holds = 'string' | 'bytes' | 'decimal' | 'signed' | 'unsigned';

function holdsOf({
  type = 'BOOLEAN',
  converted_type: converted,
  logical_type: logical,
}: SchemaElement): Holds | undefined {
  const annotation = converted ?? logical?.type;
  if (type.endsWith('BYTE_ARRAY')) {
    const holds: Record<string, Holds> = {
      none: 'bytes',
      UTF8: 'string',
      STRING: 'string',
      DECIMAL: 'decimal',
    };
    return holds[annotation ?? 'none'];
  }
  if (!/^INT(?:32|64)$/.test(type) || !/^(?:U?INT_\d+|INTEGER)$/.test(annotation ?? 'INTEGER'))
    return undefined;
  return converted?.startsWith('U') || (logical?.type === 'INTEGER' && !logical.isSigned)
    ? 'unsigned'
    : 'signed';
}

/** One column that is read. `kind` is that of the field which it feeds. */
export class ParquetColumn {
  readonly name: string;
  /** Of its bytes, once that is known. */
  form: Form | undefined;
  /** What its values are, where that needs no help from hyparquet. */
  readonly holds: Holds | undefined;
  readonly #scale: number | undefined;

  constructor(
    readonly element: SchemaElement,
    readonly kind: Kind,
    private readonly context: ReadContext,
  ) {
    this.name = element.name;
    this.holds = holdsOf(element);
    if (element.converted_type !== 'DECIMAL' && element.logical_type?.type !== 'DECIMAL') return;
    // hyparquet turns decimals into floats. Without their annotation it hands over the unscaled integers.
    this.#scale = element.scale ?? 0;
    this.form = 'raw';
    delete element.converted_type;
    delete element.logical_type;
  }

  /** Of a decimal whose whole values are written with no point. */
  get wholeScale(): number | undefined {
    return this.#scale !== undefined && this.#scale <= INTEGER_SCALE ? this.#scale : undefined;
  }

  toJson(value: unknown): unknown {
    if (value === null || value === undefined) return null;
    if (this.#scale !== undefined) return decimalText(value, this.#scale);
    if (typeof value === 'bigint') return value.toString();
    if (typeof value === 'number' && /DOUBLE|FLOAT/.test(this.element.type ?? '')) return this.#float(value);
    if (Array.isArray(value)) return value.map((item) => this.toJson(item));
    if (Object.getPrototypeOf(value) === Object.prototype)
      return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, this.toJson(member)]));
    if (!(value instanceof Uint8Array)) return value;
    const bytes = asBuffer(value);
    if (this.form === 'text' || (bytes.length === 0 && this.kind !== 'bytes')) return unpaddedText(bytes);
    return `0x${(this.form === 'little-endian' ? Buffer.from(bytes).reverse() : bytes).toString('hex')}`;
  }

  /** With a point, as a float is written in CSV, since 5.0 in a column of amounts is not likely to be wei. */
  #float(value: number): string {
    const { name, element, context } = this;
    if (Number.isNaN(value)) return '';
    const [type, exactBits] = element.type === 'FLOAT' ? ['floats', 24] : ['doubles', 53];
    if (Math.abs(value) >= 2 ** exactBits || !Number.isInteger(value)) {
      context.warn(
        `${context.source} has ${name} as ${type}, which cannot hold every digit. They are read as they are, so totals are not exact to the wei.`,
      );
    }
    if (Number.isInteger(value)) return `${readInteger(value.toExponential(), {})}.0`;
    const scaled = readInteger(value.toExponential(), { decimalMark: '.' }, 60);
    return /^\d+$/.test(scaled) ? decimalText(scaled, 60).replace(/(\.\d{4,}?)0+$/, '$1') : String(value);
  }
}

/** Settles the form of each column of bytes for which this row group is the first evidence. */
export function judgeBytes(
  columnChunks: { column: ParquetColumn; values(): Iterable<unknown> }[],
  writer: string,
  context: ReadContext,
): void {
  const columns = columnChunks.map(({ column }) => column);
  if (columns.every(({ form, holds }) => form ?? (holds && holds !== 'bytes'))) return;
  const all = columns.map(({ kind, element }, index): ByteColumn => {
    const values: Buffer[] = [];
    for (const cell of columnChunks[index]!.values()) {
      if (
        typeof cell === 'string' ||
        typeof cell === 'bigint' ||
        cell instanceof Date ||
        values.length >= JUDGED_VALUES
      )
        break;
      for (const item of Array.isArray(cell) ? cell : [cell])
        if (item instanceof Uint8Array && item.length > 0) values.push(asBuffer(item));
    }
    const isDecimal = element.precision !== undefined;
    const width = element.type === 'FIXED_LEN_BYTE_ARRAY' ? element.type_length : undefined;
    return { kind, width, values: isDecimal ? [] : values };
  });
  for (const [index, column] of columns.entries()) {
    if (column.form || all[index]!.values.length === 0) continue;
    const form = formOf(all[index]!, all, writer);
    if (form === 'unknown')
      context.warn(
        `${context.source} does not show the byte order of ${column.name}, which is read as big-endian.`,
      );
    if (form !== 'zeros') column.form = form === 'unknown' ? 'raw' : form;
  }
}
