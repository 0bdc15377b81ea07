// Each reader takes one value from `at` and returns where it ends, or 0. They accept a part of what those of
// ../values.ts do, and store the same. None checks for the end of its text: a line feed follows it.

const HEX_PREFIX: u16 = 0x7830;
const ALL_SIXTEEN = 0xffff;

/** Writes the 8 bytes of the 16 characters at `at`. Returns a bit for each that is a hex digit. */
function readSixteen(at: usize, to: usize): i32 {
  const text = v128.load(at);
  const digit = i8x16.sub(text, i8x16.splat(0x30));
  const letter = i8x16.sub(v128.or(text, i8x16.splat(0x20)), i8x16.splat(0x61));
  const isDigit = i8x16.le_u(digit, i8x16.splat(9));
  const nibbles = v128.bitselect(digit, i8x16.add(letter, i8x16.splat(10)), isDigit);
  const pairs = v128.and(v128.or(i16x8.shl(nibbles, 4), i16x8.shr_u(nibbles, 8)), i16x8.splat(0xff));
  v128.store64_lane(to, i8x16.narrow_i16x8_u(pairs, pairs), 0);
  return i8x16.bitmask(v128.or(isDigit, i8x16.le_u(letter, i8x16.splat(5))));
}

/** 0x and the digits of `width` bytes, which is 8 or more. */
export function readFixedHex(at: usize, to: usize, width: usize): usize {
  if (load<u16>(at) != HEX_PREFIX) return 0;
  let valid = ALL_SIXTEEN;
  for (let done: usize = 0; done < width; done += 8) {
    const from = min(done, width - 8);
    valid &= readSixteen(at + 2 + from * 2, to + from);
  }
  return valid == ALL_SIXTEEN ? at + 2 + width * 2 : 0;
}

/** 0x and any number of pairs of digits. It writes up to 8 bytes past theirs. */
export function readHex(at: usize, to: usize): usize {
  if (load<u16>(at) != HEX_PREFIX) return 0;
  let valid = readSixteen((at += 2), to);
  while (valid == ALL_SIXTEEN) valid = readSixteen((at += 16), (to += 8));
  return at + (ctz(~valid) & ~1);
}

function skipDigits(at: usize): usize {
  let digits = ALL_SIXTEEN;
  while (digits == ALL_SIXTEEN) {
    digits = i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(at), i8x16.splat(0x30)), i8x16.splat(9)));
    at += ctz(~digits);
  }
  return at;
}

const EIGHT_DIGITS: u64 = 100_000_000;

/** The value of from one to eight digits: they are summed in pairs, then in fours. */
function valueOf(at: usize, digits: usize): u64 {
  const ones = (load<u64>(at) << (64 - digits * 8)) & 0x0f0f0f0f0f0f0f0f;
  const pairs = (ones * 10 + (ones >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (fours * 10_000 + (fours >> 32)) & 0xffffffff;
}

/** At most `digits` digits with no leading zero, as a little-endian integer of `width` bytes, over zeros. */
export function readInteger(start: usize, to: usize, width: usize, digits: usize): usize {
  const end = skipDigits(start);
  const length = end - start;
  if (length == 0 || length > digits || (length > 1 && load<u8>(start) == 0x30)) return 0;
  let at = start + ((length - 1) & 7) + 1;
  let value = valueOf(start, at - start);
  // Any 19 digits fit in 64 bits.
  for (; at < end && at + 8 - start <= 19; at += 8) value = value * EIGHT_DIGITS + valueOf(at, 8);
  store<u64>(to, value);
  for (; at < end; at += 8) {
    let carry = valueOf(at, 8);
    for (let limb = to; limb < to + width; limb += 4) {
      carry += u64(load<u32>(limb)) * EIGHT_DIGITS;
      store<u32>(limb, u32(carry));
      carry >>= 32;
    }
    if (carry != 0) return 0;
  }
  return end;
}

/** Whether ten digits or fewer are Unix seconds from 1973 to 2096, which can be taken for nothing else. */
export function areSeconds(start: usize, end: usize): bool {
  return end == start + 9 || (end == start + 10 && load<u8>(start) < 0x34);
}

/** 0 or 1. */
export function readFlag(at: usize, to: usize): usize {
  const flag = load<u8>(at) ^ 0x30;
  store<u8>(to, flag);
  return flag < 2 ? at + 1 : 0;
}

/** The first that fits of `words`, each of which follows its length, up to a length of 0. */
export function readWord(at: usize, to: usize, words: usize): usize {
  for (; load<u8>(words) != 0; words += 1 + load<u8>(words)) {
    const length: usize = load<u8>(words);
    if (memory.compare(at, words + 1, length) != 0) continue;
    memory.copy(to, at, length);
    return at + length;
  }
  return 0;
}
