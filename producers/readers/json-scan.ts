// Finds where JSON values begin and end without parsing them, so that a record's text reaches the consumer
// as it was written, with every digit.
import { WeirError } from '../../support/errors.js';
import type { ReadContext } from '../chunk.js';
import { toUtf8, type Bytes } from './bytes.js';

/** A call tree takes two levels for each of the EVM's 1,024. */
const MAX_DEPTH = 2100;
/** For one top-level object or YAML document. Arrays and JSON Lines are streamed, and can be any size. */
const MAX_DOCUMENT_BYTES = 64 * 1024 * 1024;

export interface JsonText {
  text: string;
  line: number;
}

const [QUOTE, BACKSLASH, COMMA, LINE_FEED] = [34, 92, 44, 10];
const isOpener = (code: number): boolean => code === 123 || code === 91;
const isCloser = (code: number): boolean => code === 125 || code === 93;

/**
 * The top-level values of a stream, with the elements of a top-level array in place of the array, and undefined
 * at each pause.
 */
export async function* streamValues(
  bytes: Bytes,
  context: ReadContext,
): AsyncGenerator<JsonText | undefined> {
  let parts: Buffer[] = [];
  let [size, depth, line, startLine] = [0, 0, 1, 1];
  let [inArray, inValue, inString, escaped] = [false, false, false, false];
  const fault = (problem: string, at = line): WeirError =>
    new WeirError(
      `${context.source}, line ${at}: ${problem}.`,
      'Correct the file and load it again. Records before that line were read.',
    );

  for await (const buffer of bytes) {
    if (buffer.length === 0 && context.live) yield undefined;
    let start = 0;
    for (let at = 0; at < buffer.length; at++) {
      const code = buffer[at]!;
      if (code === LINE_FEED) line++;
      if (!inValue) {
        if (code <= 32 || code === COMMA) continue;
        if (code === (inArray ? 93 : 91)) {
          inArray = !inArray;
          continue;
        }
        if (isCloser(code)) throw fault('a bracket closes that was never opened');
        [inValue, start, startLine] = [true, at, line];
      }
      let end = -1;
      if (inString) {
        if (code === LINE_FEED) throw fault('a string is not closed', line - 1);
        inString = escaped || code !== QUOTE;
        escaped = !escaped && code === BACKSLASH;
      } else if (code === QUOTE) inString = true;
      else if (isOpener(code) && ++depth > MAX_DEPTH)
        throw fault(`JSON is nested deeper than the limit of ${MAX_DEPTH}`);
      else if (isCloser(code) && depth > 0) end = --depth === 0 ? at + 1 : -1;
      else if (depth === 0 && (code === COMMA || code === LINE_FEED || isCloser(code))) {
        end = at;
        if (isCloser(code)) inArray = false;
      }
      if (end < 0) continue;
      yield {
        text: toUtf8(Buffer.concat([...parts, buffer.subarray(start, end)]), context).toString(),
        line: startLine,
      };
      [parts, size, inValue] = [[], 0, false];
    }
    if (!inValue) continue;
    parts.push(buffer.subarray(start));
    size += buffer.length - start;
    if (size > MAX_DOCUMENT_BYTES) {
      throw fault(
        `one JSON value is longer than the limit of ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB (a top-level array or JSON Lines can be any size)`,
        startLine,
      );
    }
  }
  if (inValue || inArray)
    throw fault('the JSON ends before its last value or bracket is closed', inValue ? startLine : line);
}

/** The members of an object, or the elements of an array with '' for their keys. */
export function children(parent: JsonText): (JsonText & { key: string })[] {
  const { text } = parent;
  const found: (JsonText & { key: string })[] = [];
  let [depth, start, line, startLine, key] = [0, 1, parent.line, parent.line, ''];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === LINE_FEED) line++;
    if (code <= 32 && at === start) [start, startLine] = [at + 1, line];
    else if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++)
        if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (isOpener(code)) depth++;
    else if (depth === 1 && code === 58) [key, start] = [text.slice(start, at).trim().slice(1, -1), at + 1];
    else if (depth === 1 && (code === COMMA || isCloser(code))) {
      if (at > start) found.push({ key, text: text.slice(start, at).trimEnd(), line: startLine });
      [start, startLine] = [at + 1, line];
    } else if (isCloser(code)) depth--;
  }
  return found;
}
