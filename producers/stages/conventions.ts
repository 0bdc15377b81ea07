import type { Conventions } from '../../schemas/values/conventions.js';
import { CONVENTION_FLAGS, type RejectReason } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import { tryRows, type Chunk, type ReadContext } from '../chunk.js';

/** How much of a source is held back while waiting for a value that settles how to read it. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;

/** The first value with two readings. */
interface Doubt {
  convention: keyof Conventions;
  why: RejectReason;
  line: number;
}

/** Whether the chunk's first record has a date such as 8/1/2021. */
function startsSlashed({ value }: Chunk): boolean {
  return /(?<![\d/])\d\d?\/\d\d?\/\d\d/.test(
    value.toString('latin1', 0, value.indexOf(10) + 1 || value.length),
  );
}

function tryReading(chunk: Chunk, known: Conventions): { refused: number; doubtful: number; doubt?: Doubt } {
  const result: ReturnType<typeof tryReading> = { refused: 0, doubtful: 0 };
  tryRows(
    chunk,
    {
      row: () => undefined,
      reject: (why, { line }, convention) => {
        if (convention) result.doubt ??= { convention, why, line };
        result[convention ? 'doubtful' : 'refused']++;
      },
    },
    known,
  );
  return result;
}

/** What the chunk bears out: 13/1/2021 can only be day first, and 1,000,000 has no decimal comma. */
function evidence(chunk: Chunk, known: Conventions, convention: keyof Conventions): Conventions | undefined {
  if (convention === 'dateOrder') {
    const refused = (dateOrder: 'mdy' | 'dmy'): number => tryReading(chunk, { ...known, dateOrder }).refused;
    const lead = refused('dmy') - refused('mdy');
    return lead === 0 ? undefined : { dateOrder: lead > 0 ? 'mdy' : 'dmy' };
  }
  const decimalMark = groupingMark(chunk);
  return decimalMark && { decimalMark };
}

/**
 * A number with two separators shows which one groups, and so which is the decimal mark. That 1.234 fails as a
 * decimal shows nothing: it may be Ether in a column of wei.
 */
export function groupingMark({ value, envelope }: Chunk): Conventions['decimalMark'] {
  const text = value.toString('latin1');
  const quotedOnly = envelope.delimiter === ',' || envelope.format === 'json';
  const commaGroups = (quotedOnly ? /"\d{1,3}(?:,\d{3}){2,}/ : /\d(?:,\d{3}){2}/).test(text);
  const pointGroups = text.includes('.') && /(?<![\d.])\d{1,3}(?:\.\d{3}){2,}(?![\d.])/.test(text);
  return commaGroups === pointGroups ? undefined : commaGroups ? '.' : ',';
}

/** Adds to `known` what the chunk settles, and returns a doubt that is left about the source as a whole. */
function learn(chunk: Chunk, known: Conventions): Doubt | undefined {
  for (;;) {
    const { doubt, doubtful } = tryReading(chunk, known);
    const found = doubt && evidence(chunk, known, doubt.convention);
    const isSlashed = doubt?.convention === 'dateOrder' && startsSlashed(chunk);
    if (!found) return isSlashed || doubtful * 2 >= chunk.rows ? doubt : undefined;
    Object.assign(known, found);
  }
}

/**
 * Works out how a source's dates and separators are meant, or stops with one message. A few doubtful values
 * among good rows are no reason to stop: they become rejects that name the flag.
 */
export async function* settleConventions(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const known: Conventions = { dateOrder: context.dateOrder, decimalMark: context.decimalMark };
  const held: Chunk[] = [];
  let doubt: Doubt | undefined;
  let isFirst = true;

  for await (const chunk of chunks) {
    held.push(chunk);
    known.decimalMark ??= chunk.envelope.decimalMark;
    // A source that starts on 1/1 raises no doubt until its second day.
    if (isFirst || doubt || (!known.dateOrder && startsSlashed(chunk))) {
      if (doubt) Object.assign(known, evidence(chunk, known, doubt.convention));
      if (!doubt || known[doubt.convention]) doubt = learn(held[0]!, known);
    }
    isFirst = false;
    if (!doubt) yield* held.splice(0).map((each) => ({ ...each, envelope: { ...each.envelope, ...known } }));
    else if (held.reduce((bytes, { value }) => bytes + value.length, 0) > MAX_HELD_BYTES) break;
  }
  if (doubt) {
    const [problem] = doubt.why.reason.split('. Send');
    throw new WeirError(
      `${context.source}, line ${doubt.line}: ${problem}, and no other row settles it.`,
      `Add ${CONVENTION_FLAGS[doubt.convention]}. Nothing from line ${held[0]!.envelope.line} on was loaded.`,
    );
  }
}
