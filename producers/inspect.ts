import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { ReferenceDecoder } from '../decode/reference/decoder.js';
import type { Row } from '../schemas/values/fields.js';
import { NO_TIME } from '../schemas/values/stand-ins.js';
import { addTo, type Counts } from '../support/counts.js';
import { reportFault } from './faults.js';
import type { Chunk, ReadContext, ReadOptions, Survey } from './chunk.js';
import { chunksByMember } from './stages/index.js';
import type { Source } from './sources/source.js';
import { OccurrenceCounter } from './hashless/occurrences.js';
import { describeSkipped } from './survey/describe.js';

const SHOWN_ROWS = 3;
/** How much of a source is looked at. JSON can mix datasets, so one message is not enough. */
const INSPECTED_BYTES = 4 * 1024 * 1024;
const SKIPPED_ROWS = 20_000;
/** Stands in for the time of a block that only the database could know. */
const STORED_TIME = 2;

/** One layout of a source. */
export interface Inspected {
  survey: Survey;
  /** The first, as they would be stored. */
  rows: Row[];
  /** Of the first rows that would be refused. */
  rejects: string[];
}

export interface Inspection {
  source: string;
  layouts: Inspected[];
  /** What is passed over, in the part that was looked at. */
  skipped: Counts;
  /** Where there is more to say than the kind of its records. */
  whySkipped?: string;
  warnings: Set<string>;
}

class SeenEnough extends Error {}

function addRows({ dataset, value, envelope }: Chunk, { layouts, skipped, warnings }: Inspection): void {
  // The repeats of a transfer come in another layout than their source's.
  const { rows, rejects } =
    layouts.find(({ survey }) => survey.sample.layout.name === envelope.layout) ?? layouts[0]!;
  new ReferenceDecoder(dataset).decode(value.toString(), envelope, {
    row: (row) => rows.length < SHOWN_ROWS && rows.push(asStored(dataset, row)),
    reject: ({ reason }, { line }) => rejects.length < SHOWN_ROWS && rejects.push(`line ${line}: ${reason}`),
    skip: (kind) => addTo(skipped, kind),
    warn: (warning) => warnings.add(`Some ${warning}.`),
  });
}

function asStored(dataset: Dataset, row: Row): Row {
  const entries = definitionOf(dataset).fields.map(({ name, kind }): [string, string] => {
    const value = row[name]!;
    if (kind !== 'seconds' || value === '') return [name, kind === 'text' ? value : value.toLowerCase()];
    if ([STORED_TIME, NO_TIME].includes(Number(value))) return [name, '(of the stored block)'];
    return [name, new Date(Number(value) * 1000).toISOString().replace(/T(.{8}).*/, ' $1')];
  });
  return Object.fromEntries(entries);
}

/** Reads the start of a source, or of each file in it. A fault is reported, and told to `onFailed`. */
export async function* inspect(
  source: Source,
  options: ReadOptions,
  onFailed: () => void,
): AsyncGenerator<Inspection> {
  let inspection!: Inspection;
  const contextOf = (name: string): ReadContext => {
    const own: Inspection = (inspection = { source: name, layouts: [], skipped: {}, warnings: new Set() });
    return {
      ...options,
      source: name,
      findTimes: async (blocks) => {
        const timeOf = await options.findTimes?.(blocks);
        return (block) => timeOf?.(block) ?? STORED_TIME;
      },
      // The database may have the blocks. No number is shown.
      findBlocks: (times) => Promise.resolve(new Map(times.map((time) => [time, [1]]))),
      skip: (kind, count) => {
        addTo(own.skipped, kind, count);
        if (own.skipped[kind]! > SKIPPED_ROWS) throw new SeenEnough();
      },
      warn: (warning) => own.warnings.add(warning),
      onSurvey: (survey) => own.layouts.push({ survey, rows: [], rejects: [] }),
      onSkipped: (skipped) => (own.whySkipped = describeSkipped(skipped)),
    };
  };
  const report = (member: Source, error: unknown): void => {
    if (!(error instanceof SeenEnough) && reportFault(member, error) === 'failed') onFailed();
  };
  const occurrences = new OccurrenceCounter();
  try {
    for await (const { member, chunks } of chunksByMember(source, occurrences, contextOf)) {
      let [bytes, fault]: [number, unknown] = [0, undefined];
      try {
        for await (const chunk of chunks) {
          addRows(chunk, inspection);
          if (
            member.live ||
            chunk.envelope.columns ||
            chunk.columns ||
            (bytes += chunk.value.length) > INSPECTED_BYTES
          )
            break;
        }
      } catch (error) {
        fault = error;
      }
      // What was worked out before a refusal helps to mend it.
      if (!fault || fault instanceof SeenEnough || inspection.layouts.length > 0) yield inspection;
      if (fault) report(member, fault);
    }
  } catch (error) {
    report(source, error);
  } finally {
    occurrences.close();
  }
}
