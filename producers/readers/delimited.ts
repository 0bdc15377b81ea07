import { identify, mapColumns, type Skipped } from '../../decode/layouts/columns.js';
import { splitFields } from '../../decode/reference/csv.js';
import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { ReferenceDecoder } from '../../decode/reference/decoder.js';
import type { Envelope } from '../../schemas/envelope.js';
import { HEADERLESS, inputsOf, type Layout } from '../../decode/layouts/layouts.js';
import { isDroppedField } from '../../decode/reference/dropped-fields.js';
import { quoted } from '../../decode/reference/validate.js';
import { hintedMaps } from '../advice.js';
import { skipRecords, UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import { dropStart, SAMPLE_BYTES, type Bytes } from './bytes.js';
import { joinContinued } from './continued.js';
import { cutWarning, looksCut } from './last-line.js';
import { cutLines } from './lines.js';
import { requireColumns } from './requirements.js';

const DELIMITERS = [',', '\t', ';', '|'];
/** How far down a header may be, below titles and blank lines. */
const HEADER_LINES = 50;

/** A width that fewer than one line in this many has is that of damaged rows, and not the source's. */
const LONE_AMONG = 10;

interface Table {
  kind: Layout | Skipped;
  delimiter: string;
  columns: string[];
  /** The lines before the first row. */
  skipLines: number;
  hasHeader?: boolean;
}

function asHeader(
  line: string,
  delimiter: string,
  context: ReadContext,
): Omit<Table, 'skipLines'> | undefined {
  const columns = splitFields(line, delimiter)?.map((name) => name.trim());
  if (!columns || columns.some((name) => /^0x[0-9a-f]{8}/i.test(name))) return undefined;
  if (columns.length === 1 && DELIMITERS.some((other) => line.includes(other))) return undefined;
  const detected = columns.length > 1 ? identify(columns, undefined, context.map) : undefined;
  if (!context.dataset) return detected && { kind: detected, delimiter, columns };
  const kind = identify(columns, context.dataset, context.map) as Layout;
  const { found } = mapColumns(kind, columns, context);
  return detected || found.size > 1 || found.has('address') ? { kind, delimiter, columns } : undefined;
}

function asFirstRow(
  line: string,
  delimiter: string,
  context: ReadContext,
): Omit<Table, 'skipLines'> | undefined {
  const values = splitFields(line, delimiter) ?? [];
  const filled = values.findLastIndex((value) => value.trim() !== '') + 1;
  // The widest first: ethereum-etl's later columns are often empty, and so are those that a spreadsheet adds.
  for (const columns of HEADERLESS.toSorted((a, b) => b.length - a.length)) {
    const kind = identify(columns) as Layout;
    if (
      columns.length < filled ||
      columns.length > values.length ||
      (context.dataset ?? kind.dataset) !== kind.dataset
    )
      continue;
    let [fits, isFaulty] = [false, false];
    const envelope: Envelope = {
      layout: kind.name,
      format: 'csv',
      delimiter,
      columns,
      source: '',
      line: 1,
      repeats: [],
      ...(!columns.includes(definitionOf(kind.dataset).time ?? '') && { times: { '*': '0' } }),
    };
    new ReferenceDecoder(kind.dataset).decode(line, envelope, {
      row: () => (fits = true),
      reject: (_why, _place, unsettled) => (fits = unsettled !== undefined),
      warn: (warning) => (isFaulty ||= isDroppedField(warning)),
    });
    if (fits && !isFaulty) return { kind, delimiter, columns };
  }
  return undefined;
}

/** Whether a line names as many columns as `row` has, so that the rows below it have a header which weir does not know. */
function namesColumnsOf(line: string, row: string, delimiter: string): boolean {
  const [names, values] = [line, row].map((text) => splitFields(text, delimiter) ?? []) as [
    string[],
    string[],
  ];
  const filled = names.map((name) => name.trim()).filter(Boolean);
  const isName = (text: string): boolean => /\p{L}/u.test(text) && !/^(?:0x|true$|false$)/i.test(text);
  return names.length === values.length && filled.length * 2 > names.length && filled.every(isName);
}

function findTable(sample: Buffer, context: ReadContext): Table | undefined {
  const lines = sample.toString().split('\n');
  // The sample may end within a line, whose first fields can pass for a narrower layout.
  if (lines.length > 1 && (sample.length >= SAMPLE_BYTES || context.live)) lines.pop();
  for (const [index, line] of lines.slice(0, HEADER_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const table = asHeader(line, delimiter, context);
      if (table) return { ...table, skipLines: index + 1, hasHeader: true };
    }
  }
  for (const line of lines) {
    for (const delimiter of DELIMITERS.filter((each) => line.includes(each))) {
      const table = asFirstRow(line, delimiter, context);
      // A title has no delimiter between words, and no hex. Any other line above the first good row is a bad row.
      const isRow = (each: string): boolean =>
        /0x[0-9a-f]{8}/i.test(each) ||
        (splitFields(each, delimiter)?.filter((value) => value.trim()).length ?? 2) > 1;
      if (!table) continue;
      const skipLines = lines.findIndex(isRow);
      const width = (text: string): number | undefined => splitFields(text, delimiter)?.length;
      const isLone =
        lines.length > LONE_AMONG &&
        lines.filter((each) => width(each) === width(line)).length * LONE_AMONG < lines.length;
      return isLone || namesColumnsOf(lines[skipLines]!, line, delimiter)
        ? undefined
        : { ...table, skipLines };
    }
  }
  return asBareList(lines, context);
}

/** One address a line. Only --dataset can say of what. */
function asBareList(lines: string[], { dataset }: ReadContext): Table | undefined {
  const item = dataset && definitionOf(dataset).bare?.item;
  const first = lines.findIndex((line) => /^\s*"?0x[0-9a-f]{40}"?,?\s*$/i.test(line));
  if (!item || first < 0) return undefined;
  const skipLines = lines.findIndex((line, index) => index === first || /^[^#]*0x/i.test(line));
  return { kind: identify([item], dataset)!, delimiter: ',', columns: [item], skipLines };
}

function unknownTable(sample: Buffer, context: ReadContext): UnknownContent {
  const first = sample.toString('utf8', 0, 2000).trimStart().split('\n')[0]!;
  const names = first.split(/[,\t;|]/).map((name) => name.replaceAll('"', '').trim());
  const fields = context.dataset ? definitionOf(context.dataset).fields.map(({ name }) => name) : [];
  const hinted = hintedMaps(
    fields.filter((name) => isRequired(context.dataset!, name)),
    names,
  );
  return new UnknownContent(context, `it starts with ${quoted(first)}`, hinted);
}

/** CSV and its relatives, with a header or in one of the layouts that come without. */
export async function* readDelimited(
  sample: Buffer,
  bytes: Bytes,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const table = findTable(sample, context);
  if (!table) throw unknownTable(sample, context);
  const { kind, delimiter, columns, skipLines, hasHeader } = table;
  if ('dataset' in kind) requireColumns(kind, columns, context);

  let offset = 0;
  for (let line = 0; line < skipLines; line++) offset = sample.indexOf(10, offset) + 1 || sample.length;
  const above = sample
    .toString('utf8', 0, offset)
    .split('\n')
    .slice(0, skipLines)
    .filter((line) => /[^\s,;|"]/.test(line));
  const titles = above.length - (hasHeader ? 1 : 0);
  if (titles > 0) context.skip('title lines', titles);

  const mapping = 'dataset' in kind ? mapColumns(kind, columns, context) : undefined;
  const isCut = (text: Buffer): boolean =>
    mapping !== undefined && text.at(-1) !== 10 && looksCut(text, delimiter, columns.length, mapping);
  const cut = cutLines(dropStart(bytes, offset), context, skipLines + 1, {
    quoting: { delimiter, width: columns.length },
    looksCut: isCut,
  });
  if ('skipped' in kind) {
    for await (const { rows } of cut) skipRecords(context, kind, rows);
    return;
  }
  const { dataset, name: layout } = kind;
  async function* chunks(): AsyncGenerator<Chunk> {
    for await (const { value, line, rows } of cut) {
      if (isCut(value)) context.warn(cutWarning(context.source, line + rows - 1));
      const envelope: Envelope = { layout, format: 'csv', delimiter, columns, source: context.source, line };
      yield { dataset, value, rows, envelope };
    }
  }
  const list = inputsOf(kind).find((field) => field.kind === 'selectors');
  const listAt = list && mapping!.found.get(list.name)?.indexes[0];
  yield* listAt ? joinContinued(chunks(), listAt, context.tail) : chunks();
}
