import { indexOfColumn } from '../../decode/layouts/columns.js';
import { canonical, readInteger } from '../../schemas/values/spellings.js';
import { WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { cellOf, cellsOf, type Cells } from '../cells.js';
import { pieceOf, type Chunk, type Condition, type ReadContext } from '../chunk.js';

/** One form for the spellings of a value: `False`, `0` and `0x0` are equal, and so are `null` and nothing. */
function comparable(text: string): string {
  const value = canonical('flag', text, {});
  // `ok` and `success`, or `error` and `reverted`, are different words to someone who names one.
  if (/^(?:ok|succe|fail|error|revert)/i.test(text.trim())) return text.trim().toLowerCase();
  return (value.length < 42 ? readInteger(value, {}) : value).toLowerCase();
}

/** Of several values for one column, any will do. Every other condition must hold. */
function matcher(conditions: Condition[]): (cells: Cells) => boolean {
  const tests = [...new Set(conditions.map(({ column }) => column))].map((column) => {
    const own = conditions.filter((condition) => condition.column === column);
    const values = (negated: boolean): string[] =>
      own.filter(({ isNot }) => isNot === negated).map(({ value }) => comparable(value));
    return { column, wanted: values(false), unwanted: values(true) };
  });
  return (cells) =>
    tests.every(({ column, wanted, unwanted }) => {
      const value = comparable(cellOf(cells, column) ?? '');
      return (wanted.length === 0 || wanted.includes(value)) && !unwanted.includes(value);
    });
}

/** Were a mistyped name passed over, all rows or none would be loaded. */
function requireColumns(chunk: Chunk, records: Cells[], { where = [], source }: ReadContext): void {
  const columns = chunk.columns ?? [...new Set(records.flatMap((cells) => cells.columns))];
  const lacked = where.find(({ column }) => indexOfColumn(columns, column) < 0);
  if (!lacked) return;
  throw new WeirError(
    `${source} has no column ${lacked.column}, which --where names. Its columns are: ${truncate(columns.join(', '), 300)}.`,
    'Correct the name, or load this source in a command of its own.',
  );
}

/** Leaves out the records that --where does not match, so that no later stage judges the source by them. */
export async function* keepMatching(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  if (!context.where) return void (yield* chunks);
  const matches = matcher(context.where);
  const checked = new Set<string>();
  let hasKept = false;
  for await (const chunk of chunks) {
    const records = cellsOf(chunk);
    if (records.length === 0) continue;
    if (!checked.has(chunk.envelope.layout)) requireColumns(chunk, records, context);
    checked.add(chunk.envelope.layout);
    // A damaged record goes on, to be listed as a reject.
    const kept = records.filter(
      (cells) => cells.values.length < Math.max(cells.columns.length, 1) || matches(cells),
    );
    if (kept.length < records.length)
      context.skip('rows that --where leaves out', records.length - kept.length);
    hasKept ||= kept.length > 0;
    if (kept.length > 0) yield { ...chunk, ...pieceOf(chunk, kept) };
  }
  if (checked.size > 0 && !hasKept) context.warn(`No row of ${context.source} matches --where.`);
}
