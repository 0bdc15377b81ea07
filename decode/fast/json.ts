// The records of a JSON Lines source nearly all have the same members, written in the same way. So the text
// between the values is learnt from one record, and only compared in the others.
import { memberText } from '../reference/json.js';
import { skipLineEnd } from './csv.js';
import type { ColumnPlan } from './plan.js';
import { inputOf, NONE, skipDigits, skipText, type Input } from './values.js';

const [SPACE, QUOTE, MINUS, POINT, ZERO, BACKSLASH, LETTER_N] = Buffer.from(' "-.0\\n');
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');

/** To the closing quote of a string that has no escapes. */
function skipString({ bytes }: Input, at: number, end: number): number {
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE) return at;
    if (byte < SPACE! || byte === BACKSLASH) break;
  }
  return NONE;
}

function skipNested(input: Input, start: number, end: number): number {
  const { bytes } = input;
  if (skipText(input, start, end, '[]') !== NONE) return start + 2;
  for (let [at, depth] = [start, 0]; at < end && bytes[at]! >= SPACE!; at++) {
    const byte = bytes[at];
    if (byte === QUOTE && (at = skipString(input, at + 1, end)) === NONE) break;
    if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    if ((byte !== CLOSE_LIST && byte !== CLOSE_OBJECT) || --depth > 0) continue;
    try {
      JSON.parse(bytes.toString('latin1', start, at + 1));
      return at + 1;
    } catch {
      break;
    }
  }
  return NONE;
}

/** A valid value that is no string. */
function skipBare(input: Input, start: number, end: number): number {
  const { bytes } = input;
  const first = bytes[start] === MINUS ? start + 1 : start;
  const whole = skipDigits(input, first, end);
  if (whole > first) {
    if (bytes[first] === ZERO && whole > first + 1) return NONE;
    const fraction = whole < end && bytes[whole] === POINT ? skipDigits(input, whole + 1, end) : whole;
    return fraction > whole + 1 ? fraction : whole;
  }
  if (bytes[start] === OPEN_LIST || bytes[start] === OPEN_OBJECT) return skipNested(input, start, end);
  if (bytes[start] === LETTER_N) return skipText(input, start, end, 'null');
  return Math.max(skipText(input, start, end, 'true'), skipText(input, start, end, 'false'));
}

/** Undefined for a value whose text only the parser can tell. */
function bareText(text: string): string | undefined {
  if (/^\[(?: ?"\w+",?)*\]$/.test(text)) return memberText(JSON.parse(text));
  return text === 'null' ? '' : /^(?:\d|true|false)/.test(text) ? text : undefined;
}

/** The members of a record, and the text around their values. */
export interface Shape {
  keys: string[];
  /** The text of `type`, which says what a record is, and so is part of the shape. */
  type?: string;
  /** For each value that can differ, its place among the keys. */
  cells: number[];
  /** The text before each of those and after the last, end to end, and where each piece ends. */
  between: Input;
  ends: number[];
}

/** No name with an escape, nor one that an object would put in another place or not take. */
const MEMBER = /(?:^\{|,) ?"(?!__proto__")([A-Za-z_][\w .()-]*)" ?: ?/y;

/** The shape of the record on this line, if it is an object that is written plainly. */
export function shapeOf(input: Input, start: number, end: number): Shape | undefined {
  const line = input.bytes.toString('latin1', start, end);
  const [keys, cells, pieces]: [string[], number[], string[]] = [[], [], ['']];
  let [at, type]: [number, string | undefined] = [0, undefined];
  for (let member; (MEMBER.lastIndex = at), (member = MEMBER.exec(line));) {
    const [value, key] = [MEMBER.lastIndex, member[1]!];
    const isString = line[value] === '"';
    const next = isString ? skipString(input, start + value + 1, end) : skipBare(input, start + value, end);
    if (next === NONE || keys.includes(key) || (at === 0) !== member[0].startsWith('{')) return undefined;
    at = next - start + Number(isString);
    pieces[pieces.length - 1] += member[0];
    if (key === 'type') {
      const text = line.slice(value, at);
      if (!/^"?\w+"?$/.test(text)) return undefined;
      pieces[pieces.length - 1] += text;
      type = isString ? text.slice(1, -1) : bareText(text);
    } else {
      cells.push(keys.length);
      pieces.push('');
    }
    keys.push(key);
  }
  if (keys.length === 0 || !/^ ?\}\r?$/.test(line.slice(at))) return undefined;
  pieces[pieces.length - 1] += line.slice(at).trimEnd();
  let length = 0;
  const ends = pieces.map((piece) => (length += piece.length));
  return { keys, type, cells, ends, between: inputOf(Uint8Array.from(Buffer.from(pieces.join(''))).buffer) };
}

function skipPiece(
  { between, ends }: Shape,
  piece: number,
  { bytes, view }: Input,
  at: number,
  end: number,
): number {
  let from = piece === 0 ? 0 : ends[piece - 1]!;
  const stop = ends[piece]!;
  if (at + stop - from > end) return NONE;
  for (; from + 4 <= stop; from += 4, at += 4)
    if (view.getInt32(at) !== between.view.getInt32(from)) return NONE;
  for (; from < stop; from++, at++) if (bytes[at] !== between.bytes[from]) return NONE;
  return at;
}

/** Reads a record of this shape into `row` of the plan's columns. Returns where the next starts, or NONE. */
export function scanJson(
  plan: ColumnPlan,
  shape: Shape,
  input: Input,
  at: number,
  end: number,
  row: number,
): number {
  const { bytes } = input;
  const { cells } = shape;
  for (let piece = 0; ; piece++) {
    at = skipPiece(shape, piece, input, at, end);
    if (at === NONE) return NONE;
    if (piece === cells.length) return skipLineEnd(input, at, end);
    if (at + 1 >= end) return NONE;
    const cell = cells[piece]!;
    const column = plan.direct[cell];
    const start = at;
    if (bytes[at++] === QUOTE) {
      if (column === undefined) at = skipString(input, at, end);
      else if (bytes[at] !== QUOTE) at = column.read(input, at, end, row);
      if (at === NONE || at === end || bytes[at++] !== QUOTE) return NONE;
      if (!plan.isText[cell]) continue;
      // As a string, it would not be taken for the count of equal rows.
      if (shape.keys[cell] === 'occurrence') return NONE;
      plan.texts[cell] = bytes.toString('utf8', start + 1, at - 1);
    } else {
      at = skipBare(input, start, end);
      if (at === NONE) return NONE;
      if (column !== undefined && bytes[start] !== LETTER_N && column.read(input, start, at, row) !== at)
        return NONE;
      if (!plan.isText[cell]) continue;
      const text = bareText(bytes.toString('latin1', start, at));
      if (text === undefined) return NONE;
      plan.texts[cell] = text;
    }
  }
}
