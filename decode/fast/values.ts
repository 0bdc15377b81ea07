// Reads one value from bytes straight into its stored form. Each reader takes as much as can belong to the value
// and returns where that ends, or NONE. They accept only what the field's schema accepts, or what spellings.ts
// would turn into the same value, and leave all else to those.

export const NONE = -1;

/** Text to be read, as the whole of its memory. */
export interface Input {
  bytes: Buffer;
  view: DataView;
}

export function inputOf(memory: ArrayBufferLike): Input {
  return { bytes: Buffer.from(memory), view: new DataView(memory) };
}

const ZERO = 0x30;
/** "0x", as 16 bits. */
const HEX_PREFIX = 0x7830;
const WORD = 2 ** 32;
/** The widest integer is the only one that its digits can overflow. */
const MAX_INTEGER_BYTES = 32;

/** The byte for two hex digits, by the 16 bits that they are in memory; -1 for any other two characters. */
const PAIRS = new Int16Array(1 << 16).fill(-1);
const HEX_DIGITS = '0123456789abcdefABCDEF';
for (const high of HEX_DIGITS)
  for (const low of HEX_DIGITS)
    PAIRS[high.charCodeAt(0) | (low.charCodeAt(0) << 8)] = parseInt(high + low, 16);

/** Decodes eight digits at a time, for as long as they are all hex and end by `end`. */
function readWords(view: DataView, at: number, end: number, out: DataView, to: number): number {
  for (; at + 8 <= end; at += 8, to += 4) {
    const first = view.getInt32(at, true);
    const second = view.getInt32(at + 4, true);
    const a = PAIRS[first & 0xffff]!;
    const b = PAIRS[first >>> 16]!;
    const c = PAIRS[second & 0xffff]!;
    const d = PAIRS[second >>> 16]!;
    if ((a | b | c | d) < 0) break;
    out.setInt32(to, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return at;
}

/** 0x and the digits of `width` bytes, a multiple of four. */
export function readFixedHex(
  { view }: Input,
  at: number,
  end: number,
  out: DataView,
  to: number,
  width: number,
): number {
  const stop = at + 2 + width * 2;
  if (stop > end || view.getUint16(at, true) !== HEX_PREFIX) return NONE;
  return readWords(view, at + 2, stop, out, to) === stop ? stop : NONE;
}

/** 0x and any number of pairs of digits. */
export function readHex({ view }: Input, at: number, end: number, out: DataView, to: number): number {
  if (at + 2 > end || view.getUint16(at, true) !== HEX_PREFIX) return NONE;
  let next = readWords(view, at + 2, end, out, to);
  for (to += (next - at - 2) >> 1; next + 2 <= end; next += 2) {
    const byte = PAIRS[view.getUint16(next, true)]!;
    if (byte < 0) break;
    out.setUint8(to++, byte);
  }
  return next;
}

/**
 * At most `digits` digits with no leading zero, as a little-endian integer over zeros. Long multiplication in
 * 32-bit limbs, six digits at a time, keeps every intermediate an exact integer below 2^53.
 */
export function readInteger(
  { bytes }: Input,
  start: number,
  end: number,
  out: DataView,
  to: number,
  digits: number,
): number {
  let at = start;
  let first = 0;
  let digit: number;
  for (const stop = Math.min(at + 9, end); at < stop && (digit = bytes[at]! - ZERO) >>> 0 < 10; at++)
    first = (first * 10 + digit) | 0;
  if (at === start || (bytes[start] === ZERO && at > start + 1)) return NONE;
  out.setInt32(to, first, true);
  for (let top = to + 4; at < end && (bytes[at]! - ZERO) >>> 0 < 10;) {
    let digitsRead = 0;
    let scale = 1;
    for (const stop = Math.min(at + 6, end); at < stop && (digit = bytes[at]! - ZERO) >>> 0 < 10; at++) {
      digitsRead = (digitsRead * 10 + digit) | 0;
      scale = (scale * 10) | 0;
    }
    if (at - start > digits) return NONE;
    for (let limb = to; limb < top; limb += 4) {
      const product = out.getUint32(limb, true) * scale + digitsRead;
      digitsRead = (product / WORD) | 0;
      out.setUint32(limb, product - digitsRead * WORD, true);
    }
    if (digitsRead === 0) continue;
    if (top === to + MAX_INTEGER_BYTES) return NONE;
    out.setInt32((top += 4) - 4, digitsRead, true);
  }
  return at;
}

/** Where the text ends if it is at `at`. */
export function skipText({ bytes }: Input, at: number, end: number, text: string): number {
  if (at + text.length > end) return NONE;
  for (let index = 0; index < text.length; index++)
    if (bytes[at + index] !== text.charCodeAt(index)) return NONE;
  return at + text.length;
}

export function skipDigits({ bytes }: Input, at: number, end: number): number {
  while (at < end && (bytes[at]! - ZERO) >>> 0 < 10) at++;
  return at;
}

/** Those at even places are false. */
const FLAGS = ['0', '1', 'false', 'true', 'False', 'True'];

export function readFlag(input: Input, at: number, end: number, out: DataView, to: number): number {
  for (let index = 0; index < FLAGS.length; index++) {
    const next = skipText(input, at, end, FLAGS[index]!);
    if (next === NONE) continue;
    out.setUint8(to, index & 1);
    return next;
  }
  return NONE;
}

/** NaN unless they are all digits. */
function numberAt({ bytes }: Input, at: number, length: number): number {
  let value = 0;
  for (const end = at + length; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    value = digit >>> 0 < 10 ? value * 10 + digit : NaN;
  }
  return value;
}

const UTC = ['Z', ' UTC', '+00:00', '+00'];
const [DASH, COLON, POINT, SPACE, LETTER_T] = Buffer.from('-:. T');

/** 2017-03-06T04:38:27, or with a space, then perhaps a fraction, and perhaps a name for UTC. */
function readIsoTime(input: Input, at: number, end: number, out: DataView, to: number): number {
  const { bytes } = input;
  if (at + 19 > end || bytes[at + 7] !== DASH || bytes[at + 13] !== COLON || bytes[at + 16] !== COLON)
    return NONE;
  if (bytes[at + 10] !== SPACE && bytes[at + 10] !== LETTER_T) return NONE;
  const year = numberAt(input, at, 4);
  const month = numberAt(input, at + 5, 2);
  const day = numberAt(input, at + 8, 2);
  const hour = numberAt(input, at + 11, 2);
  const minute = numberAt(input, at + 14, 2);
  const second = numberAt(input, at + 17, 2);
  if (!(
    year > 2001 &&
    year < 2096 &&
    month > 0 &&
    month < 13 &&
    day > 0 &&
    hour < 24 &&
    minute < 60 &&
    second < 60
  ))
    return NONE;
  const date = Date.UTC(year, month - 1, day);
  if (day > 28 && date >= Date.UTC(year, month, 1)) return NONE;
  out.setUint32(to, date / 1000 + hour * 3600 + minute * 60 + second, true);

  let next = at + 19;
  if (next < end && bytes[next] === POINT) {
    const fraction = skipDigits(input, next + 1, Math.min(next + 10, end));
    if (fraction > next + 1) next = fraction;
  }
  for (const zone of UTC) if (skipText(input, next, end, zone) !== NONE) return next + zone.length;
  return next;
}

/** Room for any ten digits. */
const WIDE = new DataView(new ArrayBuffer(8));

/** Unix seconds, or an ISO time. Five digits are left to spellings.ts, as a spreadsheet's count of days. */
export function readSeconds(input: Input, at: number, end: number, out: DataView, to: number): number {
  const next = readInteger(input, at, end, WIDE, 0, 10);
  if (next === NONE || next === at + 5) return NONE;
  if (next === at + 4 && next < end && input.bytes[next] === DASH)
    return readIsoTime(input, at, end, out, to);
  if (next === at + 10 && input.bytes[at]! > ZERO + 3) return NONE;
  out.setInt32(to, WIDE.getInt32(0, true), true);
  return next;
}
