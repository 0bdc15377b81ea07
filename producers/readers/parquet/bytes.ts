// Parquet does not say what a column of bytes holds, and one value cannot tell: 0x35 is 53, and the digit 5.
// So each column is judged as a whole, with its type, the file's writer and the file's other columns.
import type { Kind } from '../../../schemas/values/fields.js';
import { unpaddedText } from '../../../support/bytes.js';

/** `raw` is bytes as they are, which for a number is big-endian. */
export type Form = 'text' | 'raw' | 'little-endian';

export interface ByteColumn {
  kind: Kind;
  /** Of a type with a fixed length. */
  width?: number;
  /** Some of its values, none empty. */
  values: Buffer[];
}

const RAW_LENGTHS: Partial<Record<Kind, number>> = { address: 20, hash: 32 };
/** Fewer bytes than this can look like text by chance. */
const CONVINCING_BYTES = 8;
/** No real amount needs more: all Ether is under 2^96 wei. */
const AMOUNT_BYTES = 12;

const isNumber = (kind: Kind): boolean => kind.startsWith('uint') || kind === 'seconds' || kind === 'flag';

function isMost<T>(values: T[], test: (value: T) => boolean): boolean {
  return values.filter(test).length * 2 > values.length;
}

/** Above 0 when more values are of a likely size as little-endian than as big-endian. */
function littleEndianLead({ kind, width = 0, values }: ByteColumn): number {
  if (!isNumber(kind) || width <= AMOUNT_BYTES) return 0;
  const isZero = (bytes: Buffer): number => Number(bytes.every((byte) => byte === 0));
  return values.reduce(
    (lead, value) => lead + isZero(value.subarray(AMOUNT_BYTES)) - isZero(value.subarray(0, -AMOUNT_BYTES)),
    0,
  );
}

/**
 * The form of one of a file's columns of bytes. `zeros` when its values read the same in any order so far, and
 * `unknown` when they are numbers whose order nothing shows.
 */
export function formOf(column: ByteColumn, all: ByteColumn[], writer: string): Form | 'zeros' | 'unknown' {
  const { kind, width, values } = column;
  const isRaw = (each: ByteColumn): boolean =>
    isMost(each.values, ({ length }) => length === RAW_LENGTHS[each.kind]);
  if (kind === 'text' || kind === 'standard') return 'text';
  if (kind in RAW_LENGTHS) return isRaw(column) ? 'raw' : 'text';

  const identities = all.filter((each) => each.kind in RAW_LENGTHS && each.values.length > 0);
  const amidRaw = identities.some(isRaw);
  const amidText = identities.length > 0 && !amidRaw;
  const hex = amidText ? /^(?:0x)?[0-9a-f]*$/i : /^0x[0-9a-f]*$/i;
  const pattern = isNumber(kind) ? /^(?:0x[0-9a-f]+|\d[\d.:e+TZ -]*|true|false)$/i : hex;
  // A number's zeros are not taken for padding: a small little-endian one would then be a digit.
  const texts = values.map((value) => (isNumber(kind) ? value.toString('latin1') : unpaddedText(value)));
  const matching = texts.filter((text) => text && pattern.test(text));
  const isConvincing = !amidRaw || matching.join('').length >= CONVINCING_BYTES;
  if (matching.length * 10 >= values.length * 9 && isConvincing) return 'text';
  if (!isNumber(kind) || !width || width === 1) return 'raw';

  if (writer.startsWith('ClickHouse')) return 'little-endian';
  const lead = littleEndianLead(column) || all.reduce((sum, each) => sum + littleEndianLead(each), 0);
  if (lead !== 0) return lead > 0 ? 'little-endian' : 'raw';
  return values.every((value) => value.every((byte) => byte === 0)) ? 'zeros' : 'unknown';
}
