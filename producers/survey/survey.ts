import { indexOfColumn, lookAlikeOf, mapFor } from '../../decode/layouts/columns.js';
import { definitionOf, isRequired } from '../../schemas/datasets/index.js';
import { chainColumn } from '../../decode/layouts/row-checks.js';
import { sampleOf, type Sample } from '../../decode/layouts/sample.js';
import { WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { isBestEffort, type Chunk, type ReadContext, type Survey } from '../chunk.js';
import { groupingMark } from '../stages/conventions.js';
import { checkUnits } from './units.js';
import { chainIn, constantColumns, unitColumn } from './unread.js';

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

function surveyOf(chunk: Chunk, context: ReadContext): Survey {
  const { dataset, envelope, value } = chunk;
  const { amounts = [], time } = definitionOf(dataset);
  const text = value.toString();
  const units = Object.entries(context.units ?? {}).filter(([field]) => amounts.includes(field));
  const settled: Survey['settled'] = { ...(units.length > 0 && { units: Object.fromEntries(units) }) };
  const given = mapFor(dataset, context.map);
  let sample = sampleOf(dataset, text, { ...envelope, ...settled, map: given });
  const columns = chunk.columns ?? sample.columns;

  // Were a mistyped name passed over, another column would be read in its place.
  const [field, lacked] =
    given.find(([role, name]) => role !== 'ignore' && indexOfColumn(columns, name) < 0) ?? [];
  const problem = `${context.source} has no column ${lacked}, which --map names for ${field}`;
  if (field && isBestEffort(dataset, context))
    context.warn(`${problem}. Its ${dataset} are read without that.`);
  else if (field) {
    throw new WeirError(
      `${problem}. Its columns are: ${truncate(columns.join(', '), 300)}.`,
      'Correct the name, or load this source in a command of its own.',
    );
  }
  const map = given.filter(([, name]) => indexOfColumn(columns, name) >= 0);
  const unit = !sample.keys.includes('=unit') && unitColumn(sample);
  if (unit) map.push(['unit', unit]);
  if (map.length > 0) settled.map = map;
  if (unit) sample = sampleOf(dataset, text, { ...envelope, ...settled });

  checkKind(sample, columns, context);
  const chain = chainIn(sample, context.source);
  const constants = constantColumns(sample, context);
  const decimalMark = checkUnits(sample, context.decimalMark ?? groupingMark(chunk), context);
  Object.assign(
    settled,
    chain && { chain },
    constants.length > 0 && { constants },
    decimalMark && { decimalMark },
  );

  const read = [...sample.mapping.used, ...(chain ? [chainColumn(sample.keys)] : [])].map(
    (at) => sample.columns[at],
  );
  return {
    sample,
    settled,
    ignored: columns.filter((name) => name !== '' && !read.includes(name)),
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
