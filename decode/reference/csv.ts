// Delimited text, one record at a time. It is not a library's parser because a reject needs its raw text
// and line, and because a stray quote must cost one row, not every row after it.

const QUOTE = 34;

/** How far a quoted field may run on after its first line break. */
export const MAX_CONTINUATION = 64 * 1024;

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** The fields of one record, or undefined when a quote is left open or has text after it. */
export function splitFields(record: string, delimiter: string): string[] | undefined {
  const fields: string[] = [];
  const end = record.endsWith('\r') ? record.length - 1 : record.length;
  if (!record.includes('"')) {
    let at = 0;
    for (let next; (next = record.indexOf(delimiter, at)) >= 0; at = next + 1)
      fields.push(record.slice(at, next));
    fields.push(record.slice(at, end));
    return fields;
  }
  for (let at = 0; ;) {
    let open = at;
    while (record.charCodeAt(open) === 32) open++;
    let next: number;
    if (record.charCodeAt(open) === QUOTE) {
      let close = record.indexOf('"', open + 1);
      while (close >= 0 && record.charCodeAt(close + 1) === QUOTE) close = record.indexOf('"', close + 2);
      if (close < 0) return undefined;
      for (next = close + 1; record.charCodeAt(next) === 32;) next++;
      if (next < end && record[next] !== delimiter) return undefined;
      fields.push(record.slice(open + 1, close).replaceAll('""', '"'));
    } else {
      next = record.indexOf(delimiter, at);
      if (next < 0) next = end;
      fields.push(record.slice(at, next));
    }
    if (next >= end) return fields;
    at = next + 1;
  }
}

function countQuotes(text: string): number {
  let count = 0;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) count++;
  return count;
}

/**
 * Where the record at `start` ends: the index of its line feed, or the end of the text. A record runs over
 * several lines only if that closes its quotes, gives it `width` fields, and swallows no line that is a
 * whole record itself. Otherwise it is one line, which `splitFields` will refuse.
 */
export function recordEnd(text: string, start: number, delimiter: string, width: number): number {
  const first = lineEnd(text, start);
  const line = text.slice(start, first);
  let quotes = countQuotes(line);
  if (quotes % 2 === 0 || splitFields(line, delimiter)) return first;
  for (let end = first; end < text.length;) {
    const from = end + 1;
    end = lineEnd(text, from);
    const next = text.slice(from, end);
    const more = countQuotes(next);
    const isWhole = width > 1 && more % 2 === 0 && splitFields(next, delimiter)?.length === width;
    if (isWhole || end - first > MAX_CONTINUATION) break;
    quotes += more;
    if (quotes % 2 === 0)
      return splitFields(text.slice(start, end), delimiter)?.length === width ? end : first;
  }
  return first;
}
