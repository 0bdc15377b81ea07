import type { ColumnPlan } from './plan.js';
import { NONE, type Input } from './values.js';

const [LINE_FEED, RETURN, QUOTE] = [10, 13, 34];

/** Delimiters that no value can hold. */
export const PLAIN_DELIMITERS = [',', '\t', ';', '|'];

/** Where the next line starts, if this one ends at `at`. */
export function skipLineEnd({ bytes }: Input, at: number, end: number): number {
  if (at < end && bytes[at] === RETURN) at++;
  return at === end || bytes[at] === LINE_FEED ? at + 1 : NONE;
}

/** To the closing quote, or to the end of the line if there is none. */
function skipQuoted(bytes: Buffer, at: number, end: number): number {
  for (; at < end && bytes[at] !== LINE_FEED; at++) {
    if (bytes[at] !== QUOTE) continue;
    if (at + 1 === end || bytes[at + 1] !== QUOTE) break;
    at++;
  }
  return at;
}

function skipPlain(bytes: Buffer, at: number, end: number, delimiter: number): number {
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === delimiter || (byte <= QUOTE && (byte === LINE_FEED || byte === RETURN || byte === QUOTE)))
      break;
  }
  return at;
}

/** Reads a record that is on one line into `row` of the plan's columns. Returns where the next starts, or NONE. */
export function scanCsv(
  plan: ColumnPlan,
  input: Input,
  at: number,
  end: number,
  delimiter: number,
  row: number,
): number {
  const { bytes } = input;
  const { direct, isText } = plan;
  for (let cell = 0; ; cell++) {
    const isQuoted = at < end && bytes[at] === QUOTE;
    const start = isQuoted ? ++at : at;
    const column = direct[cell];
    if (column === undefined)
      at = isQuoted ? skipQuoted(bytes, at, end) : skipPlain(bytes, at, end, delimiter);
    // Whatever else is at the start of a cell that is not empty fails the test for its end.
    else if (at < end && bytes[at]! > QUOTE && bytes[at] !== delimiter) {
      at = column.read(input, at, end, row);
      if (at === NONE) return NONE;
    }
    if (isText[cell]) {
      const text = bytes.toString('utf8', start, at);
      plan.texts[cell] = isQuoted ? text.replaceAll('""', '"') : text;
    }
    if (isQuoted && (at === end || bytes[at++] !== QUOTE)) return NONE;
    if (cell === direct.length - 1) return skipLineEnd(input, at, end);
    if (at === end || bytes[at++] !== delimiter) return NONE;
  }
}
