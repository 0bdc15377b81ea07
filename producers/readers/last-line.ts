// A download that was cut inside its last number leaves a valid row with a wrong value.
import type { Mapping } from '../../decode/layouts/columns.js';
import { splitFields } from '../../decode/reference/csv.js';

/** How much of the text before the last line it is compared with. */
const COMPARED_BYTES = 64 * 1024;

export function cutWarning(source: string, line: number): string {
  return (
    `${source}, line ${line}: the last line has no line end, and looks cut short. ` +
    'If it is, fetch the file again and load it with --replace.'
  );
}

/** Whether text with no last line end has too few fields there, or a last value that is shorter than most. */
export function looksCut(text: Buffer, delimiter: string, width: number, { used }: Mapping): boolean {
  const rows = text
    .toString('latin1', Math.max(text.length - COMPARED_BYTES, 0))
    .split('\n')
    .map((line) => splitFields(line, delimiter));
  if (text.length > COMPARED_BYTES) rows.shift();
  if (rows.length === 0) return false;
  const last = rows.pop();
  if (!last || last.length < width) return last?.some((value) => value.trim()) ?? true;
  if (!used.has(width - 1) || !/^[\d\s:.,T-]*$/.test(last[width - 1]!)) return false;
  const lengths = rows
    .flatMap((row) => (row?.length === width ? row.at(-1)!.length : []))
    .sort((a, b) => a - b);
  return last[width - 1]!.length < (lengths[Math.floor((lengths.length - 1) / 2)] ?? 1);
}
