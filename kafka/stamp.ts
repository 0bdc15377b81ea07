// A stamp orders the copies of a record by when they were produced, the same with Kafka, without it, and in
// a replay. It has 128 bits: Unix microseconds from bit 72, the offset from bit 32, the partition from bit 22,
// and the record's index in its message. Stamps are stored, so this layout never changes.
import type { Position } from './message.js';

let last = 0;

/** Unix microseconds, later at every call in this process. */
export function producedNow(): number {
  return (last = Math.max(Date.now() * 1000, last + 1));
}

/**
 * The stamp of a message's first record. weir's own messages need no `position`, since each has a microsecond
 * to itself. Those of other clients have only Kafka's milliseconds.
 */
export function stampAt(microseconds: number, position?: Position): bigint {
  const time = BigInt(microseconds) << 72n;
  if (!position) return time;
  return (
    time | (BigInt.asUintN(40, BigInt(position.offset)) << 32n) | (BigInt(position.partition % 1024) << 22n)
  );
}
