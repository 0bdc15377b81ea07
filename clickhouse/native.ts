// Writes ClickHouse's Native format: a block is a count of columns and of rows, then each column's name,
// type and values. The server copies it into memory without parsing, which no row format allows.
import type { StagedColumn } from './staging.js';

const HEX = new Uint8Array(128);
for (let digit = 0; digit < 16; digit++) {
  HEX[digit.toString(16).charCodeAt(0)] = HEX[digit.toString(16).toUpperCase().charCodeAt(0)] = digit;
}

const WIDTHS = { flag: 1, uint32: 4, seconds: 4, uint64: 8, uint128: 16, uint256: 32, address: 20, hash: 32 };
const VARINT_BYTES = 5;

class Output {
  at = 0;
  readonly view: DataView;

  /** `bytes` starts as zeros, which is what null and short values leave behind. */
  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  varint(value: number): void {
    for (; value >= 128; value >>>= 7) this.bytes[this.at++] = (value & 127) | 128;
    this.bytes[this.at++] = value;
  }

  text(value: string): void {
    this.varint(Buffer.byteLength(value));
    this.at += this.bytes.write(value, this.at);
  }

  /** The digits after 0x, at `at`. */
  hex(value: string, at: number): void {
    const { bytes } = this;
    if (value.length > 100) return void bytes.write(value.slice(2), at, 'hex');
    for (let digit = 2; digit < value.length; digit += 2) {
      bytes[at++] = (HEX[value.charCodeAt(digit)]! << 4) | HEX[value.charCodeAt(digit + 1)]!;
    }
  }

  /**
   * Decimal digits as a little-endian integer at `at`. Long multiplication in 32-bit limbs, six digits at a
   * time, keeps every intermediate an exact integer below 2^53.
   */
  decimal(value: string, at: number): void {
    const { view } = this;
    let limbs = 0;
    for (let digit = 0; digit < value.length;) {
      let carry = 0;
      let scale = 1;
      for (const end = Math.min(digit + 6, value.length); digit < end; digit++, scale *= 10) {
        carry = carry * 10 + value.charCodeAt(digit) - 48;
      }
      for (let limb = 0; limb < limbs; limb++) {
        const product = view.getUint32(at + limb * 4, true) * scale + carry;
        view.setUint32(at + limb * 4, product >>> 0, true);
        carry = Math.floor(product / 2 ** 32);
      }
      if (carry > 0) view.setUint32(at + limbs++ * 4, carry, true);
    }
  }
}

function maxBytes({ kind, nullable, name, type }: StagedColumn, values: string[]): number {
  const fixed = name.length + type.length + 2 * VARINT_BYTES + (nullable ? values.length : 0);
  if (kind in WIDTHS) return fixed + values.length * WIDTHS[kind as keyof typeof WIDTHS];
  let characters = 0;
  for (const value of values) characters += value.length;
  return fixed + values.length * VARINT_BYTES + (kind === 'bytes' ? characters >> 1 : characters * 3);
}

function writeColumn(out: Output, { kind, nullable }: StagedColumn, values: string[]): void {
  if (nullable) for (const value of values) out.bytes[out.at++] = value === '' ? 1 : 0;
  if (kind === 'text' || kind === 'selectors') return values.forEach((value) => out.text(value));
  if (kind === 'bytes') {
    for (const value of values) {
      const length = Math.max(value.length - 2, 0) >> 1;
      out.varint(length);
      out.hex(value, out.at);
      out.at += length;
    }
    return;
  }
  const width = WIDTHS[kind];
  const start = out.at;
  if (kind === 'flag') values.forEach((value, row) => (out.bytes[start + row] = value === '1' ? 1 : 0));
  else if (kind === 'address' || kind === 'hash')
    values.forEach((value, row) => out.hex(value, start + row * width));
  else values.forEach((value, row) => out.decimal(value, start + row * width));
  out.at += values.length * width;
}

/** One block from validated values, a list for each column. Its memory is its own, so it can be transferred. */
export function encodeBlock(columns: StagedColumn[], values: string[][]): Uint8Array {
  const size = columns.reduce(
    (sum, column, index) => sum + maxBytes(column, values[index]!),
    2 * VARINT_BYTES,
  );
  const out = new Output(Buffer.from(new ArrayBuffer(size)));
  out.varint(columns.length);
  out.varint(values[0]!.length);
  columns.forEach((column, index) => {
    out.text(column.name);
    out.text(column.type);
    writeColumn(out, column, values[index]!);
  });
  return out.bytes.subarray(0, out.at);
}
