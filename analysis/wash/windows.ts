import { balancedLength, DAY, HOUR, WEEK, type Transfer } from './transfer.js';

/**
 * The balanced sequences among one set's transfers, in windows of an hour, then a day, then a week. A window opens
 * at a transfer and not on the clock, and the next opens half-way through it, so a run is not lost to an edge.
 */
export function balancedSequences(transfers: readonly Transfer[], margin: number): Transfer[][] {
  const sequences: Transfer[][] = [];
  let unmarked = transfers;
  for (const window of [HOUR, DAY, WEEK]) {
    const left: Transfer[] = [];
    for (let start = 0, end = 0; start < unmarked.length;) {
      const opened = unmarked[start]!.time;
      while (end < unmarked.length && unmarked[end]!.time - opened <= window) end++;
      const length = balancedLength(unmarked.slice(start, end), margin);
      if (length > 0) sequences.push(unmarked.slice(start, (start += length)));
      else while (start < end && unmarked[start]!.time - opened <= window / 2) left.push(unmarked[start++]!);
    }
    unmarked = left;
  }
  return sequences;
}
