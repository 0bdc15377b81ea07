import { columnKey, indexOfColumn, lookAlikeOf, mapFor } from '../../decode/layouts/columns.js';
import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { isSureMark } from '../../schemas/values/marks.js';
import { canonical } from '../../schemas/values/spellings.js';
import { chainColumn, markColumn } from '../../decode/layouts/row-checks.js';
import { sampleOf, type Sample } from '../../decode/layouts/sample.js';
import { WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { adviceForLacked } from '../advice.js';
import { unreadNames } from '../cells.js';
import { isBestEffort, type Chunk, type ReadContext, type Survey } from '../chunk.js';
import { groupingMark } from '../stages/conventions.js';
import { checkMarkedRows } from './marked-rows.js';
import { refuseObjects } from './nested.js';
import { checkSecondAmount } from './second-amount.js';
import { checkUnits } from './units.js';
import { chainIn, constantColumns, standardColumn, unitColumn } from './unread.js';

function checkKind(sample: Sample, columns: string[], context: ReadContext): void {
  const { source } = context;
  const { dataset } = sample.layout;
  if (context.dataset && !isBestEffort(dataset, context)) {
    const other = lookAlikeOf(dataset, columns, context.map);
    if (other)
      context.warn(
        `${source} is read as ${dataset}, as --dataset says, but its column ${other.sign!.column} is one of ${other.skipped}.`,
      );
    return;
  }
  const evidence = definitionOf(dataset).detectMisread?.(sample);
  if (!evidence) return;
  throw new WeirError(
    `${source} has the columns of ${dataset}, but ${evidence}.`,
    `None of it was loaded. If its rows are all ${dataset}, add --dataset ${dataset}.`,
  );
}

/** The roles of the columns whose values leave no doubt. */
function impliedMap(sample: Sample, { where = [] }: ReadContext): [role: string, column: string][] {
  const { keys, columns, layout } = sample;
  const chain = columns[chainColumn(keys)];
  // A list keeps Ethereum's addresses, unless --where picks another chain's.
  const isChosen = chain && where.some(({ column, isNot }) => !isNot && indexOfColumn([chain], column) === 0);
  const roles = {
    unit: !keys.includes('=unit') && unitColumn(sample),
    standard: standardColumn(sample),
    ignore: isChosen && !keys.includes('=chain') && !definitionOf(layout.dataset).block && chain,
  };
  return Object.entries(roles).flatMap(([role, column]): [string, string][] =>
    column ? [[role, column]] : [],
  );
}

/** A column of block numbers that is empty is as likely of pending transactions, so only the user can say. */
function isUnnumbered(
  chunk: Chunk,
  { layout, mapping, rows }: Sample,
  { blockNumbers, source }: ReadContext,
): boolean {
  const { block, time, surrogateKey } = definitionOf(layout.dataset);
  if (!surrogateKey) return false;
  const isEmpty = (): boolean =>
    rows.every(({ values }) => canonical('uint32', mapping.toRow(values, {})[block!]!, {}) === '');
  if (mapping.found.has(block!)) return blockNumbers === false && isEmpty();
  const isTime = (text: string): boolean =>
    (['mdy', 'dmy'] as const).some((dateOrder) =>
      /^\d+$/.test(canonical('seconds', text, { dateOrder, decimalMark: '.' })),
    );
  if (rows.some(({ values }) => isTime(mapping.toRow(values, {})[time!]!))) return true;
  throw new WeirError(
    `${source} holds ${layout.dataset} with no ${block}, and with no time to find it by.`,
    adviceForLacked([block!], unreadNames(chunk)),
  );
}

function surveyOf(chunk: Chunk, context: ReadContext): Survey {
  const { dataset, envelope, value } = chunk;
  const { amounts = [], time } = definitionOf(dataset);
  const text = value.toString();
  const units = Object.entries(context.units ?? {}).filter(([field]) => amounts.includes(field));
  const settled: Survey['settled'] = { ...(units.length > 0 && { units: Object.fromEntries(units) }) };
  const given = mapFor(dataset, context.map);
  let sample = sampleOf(dataset, text, { ...envelope, ...settled, map: given });
  const columns = chunk.columns ?? sample.columns;

  // JSON may have a mark only where it is set.
  const isSparse = (role: string, name: string): boolean =>
    role === 'removed' && !envelope.columns && isSureMark(columnKey(name));
  // Were a mistyped name passed over, another column would be read in its place.
  const [field, lacked] =
    given.find(
      ([role, name]) => role !== 'ignore' && !isSparse(role, name) && indexOfColumn(columns, name) < 0,
    ) ?? [];
  const problem = `${context.source} has no column ${lacked}, which --map names for ${field}`;
  if (field && isBestEffort(dataset, context))
    context.warn(`${problem}. Its ${dataset} are read without that.`);
  else if (field) {
    throw new WeirError(
      `${problem}. Its columns are: ${truncate(columns.join(', '), 300)}.`,
      'Correct the name, or load this source in a command of its own.',
    );
  }
  const map = given.filter(([role, name]) => isSparse(role, name) || indexOfColumn(columns, name) >= 0);
  const implied = impliedMap(sample, context);
  if (map.length + implied.length > 0) settled.map = [...map, ...implied];
  if (implied.length > 0) sample = sampleOf(dataset, text, { ...envelope, ...settled });

  refuseObjects(chunk, sample, context);
  const chain = chainIn(sample, context.source);
  // A column that explains the rows goes before what they show by themselves.
  const steady = checkMarkedRows(sample, context);
  checkSecondAmount(sample, context);
  checkKind(sample, columns, context);
  const constants = [...new Map([...steady, ...constantColumns(sample, context)])];
  const caution = sample.layout.caution?.(sample.keys);
  if (caution) context.warn(`${context.source} ${caution}`);
  const decimalMark = checkUnits(sample, context.decimalMark ?? groupingMark(chunk), context);
  Object.assign(
    settled,
    chain && { chain },
    constants.length > 0 && { constants },
    decimalMark && { decimalMark },
    isUnnumbered(chunk, sample, context) && { unnumbered: true },
  );

  const { keys, mapping } = sample;
  const hasChain = chain ?? dataset === 'labels';
  const read = [...mapping.used, markColumn(dataset, keys), hasChain ? chainColumn(keys) : -1].map(
    (at) => sample.columns[at],
  );
  return {
    sample,
    settled,
    ignored: columns.filter((name) => name !== '' && !read.includes(name)),
    ignoredAround: (chunk.wrapperMembers ?? []).filter(
      (path) => !columns.includes(path) && !columns.includes(path.split('.').at(-1)!),
    ),
    timeless: isRequired(dataset, time) && !sample.mapping.found.has(time),
  };
}

/** Decides from the first rows of each layout how a source is read, or stops before any of them is sent. */
export async function* surveyed(chunks: AsyncIterable<Chunk>, context: ReadContext): AsyncGenerator<Chunk> {
  const surveys = new Map<string, Pick<Survey, 'settled' | 'timeless'>>();
  for await (const chunk of chunks) {
    const { envelope } = chunk;
    if (!surveys.has(envelope.layout)) {
      if (chunk.value.every((byte) => byte <= 32)) continue;
      const survey = surveyOf(chunk, context);
      context.onSurvey?.(survey, context.source);
      surveys.set(envelope.layout, { settled: survey.settled, timeless: survey.timeless });
    }
    const { settled, timeless } = surveys.get(envelope.layout)!;
    yield { ...chunk, timeless, envelope: { ...envelope, ...context.origin, ...settled } };
  }
}
