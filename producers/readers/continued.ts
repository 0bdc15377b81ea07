// BigQuery's console writes a list one item a row, with the record's other columns empty after the first.
import { splitFields } from '../../decode/reference/csv.js';
import { pieceOf, recordsOf, type Chunk } from '../chunk.js';
import type { Tail } from '../sources/tail.js';

const CONTINUATION = /^[,;|\t]+0x(?:[0-9a-f]{8}|[0-9a-f]{64})[,;|\t]*\r?$/im;

const DELIMITERS = Buffer.from(',;|\t');

/** Most messages have no line whose first column is empty, which shows without making text of them. */
function hasContinuation(lines: Buffer): boolean {
  let start = 0;
  while (!DELIMITERS.includes(lines[start] ?? 0)) {
    start = lines.indexOf(10, start) + 1;
    if (start === 0) return false;
  }
  return CONTINUATION.test(lines.toString('latin1', start));
}

/** Joins such rows to their record, whose list is in the column `index`. */
export async function* joinContinued(
  chunks: AsyncIterable<Chunk>,
  index: number,
  tail?: Tail,
): AsyncGenerator<Chunk> {
  // Once a list has gone on, a message's last record waits to see how the next message starts.
  let open: { chunk: Chunk; record: ReturnType<typeof recordsOf>[number] } | undefined;
  for await (const chunk of chunks) {
    if (!open && !hasContinuation(chunk.value)) {
      yield chunk;
      continue;
    }
    const { delimiter = ',' } = chunk.envelope;
    const records = open ? [open.record] : [];
    for (const record of recordsOf(chunk)) {
      const last = records.at(-1);
      const item = CONTINUATION.test(record.raw) && splitFields(record.raw, delimiter)?.[index];
      const fields = last && item && splitFields(last.raw, delimiter);
      if (!fields || !fields[index]) records.push(record);
      else {
        fields[index] += ` ${item}`;
        last.raw = fields.map((field) => `"${field.replaceAll('"', '""')}"`).join(delimiter);
      }
    }
    open = { chunk, record: records.pop()! };
    if (records.length > 0) yield pieceOf(chunk, records);
  }
  if (!open) return;
  // The list may go on in lines that are not yet written.
  if (tail && tail.motion !== 'still') Object.assign(tail, { isHeld: true, nextLine: open.record.line });
  else yield pieceOf(open.chunk, [open.record]);
}
