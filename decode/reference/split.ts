import { recordEnd } from './csv.js';
import type { Envelope } from '../../schemas/envelope.js';

/**
 * Calls `visit` for each record of a message, blank lines included, with its index and its source line. `first`
 * has those of the first record, where `text` is only the rest of the message.
 */
export function eachRecord(
  text: string,
  envelope: Envelope | undefined,
  visit: (raw: string, index: number, line: number) => void,
  first = { index: 0, line: envelope?.line ?? 1 },
): void {
  const quoted = envelope?.format === 'csv' && text.includes('"');
  for (let start = 0, { index, line } = first; start < text.length; index++) {
    let newline = text.indexOf('\n', start);
    if (newline < 0) newline = text.length;
    const end = quoted
      ? recordEnd(text, start, envelope.delimiter ?? ',', envelope.columns?.length ?? 0)
      : newline;
    const raw = text.slice(start, end);
    visit(raw, index, envelope?.lines?.[index] ?? line);
    line += end === newline ? 1 : raw.split('\n').length;
    start = end + 1;
  }
}
