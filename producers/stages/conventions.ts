import { Decoder } from '../../schemas/decode.js';
import type { Conventions } from '../../schemas/spellings.js';
import { CONVENTION_FLAGS, type Refusal } from '../../schemas/validate.js';
import { WeirError } from '../../support/errors.js';
import type { Chunk, ReadContext } from '../chunk.js';

/** How much of a source is held back while waiting for a value that settles how to read it. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;
const CHOICES = { dateOrder: ['mdy', 'dmy'], decimalMark: ['.', ','] } as const;

interface Doubt {
  convention: keyof Conventions;
  why: Refusal;
  line: number;
}

function tryReading(chunk: Chunk, conventions: Conventions): { refused: number; doubt?: Doubt } {
  let refused = 0;
  let doubt: Doubt | undefined;
  new Decoder(chunk.dataset).decode(
    chunk.value.toString(),
    { ...chunk.envelope, repeats: [], times: { '*': '0' }, ...conventions },
    {
      row: () => undefined,
      reject: (why, { line }, convention) => {
        if (convention) doubt ??= { convention, why, line };
        else refused++;
      },
    },
  );
  return { refused, doubt };
}

/** The choice that the chunk bears out: 13/1/2021 can only be day first, and 1,000,000 has no decimal comma. */
function evidence(chunk: Chunk, known: Conventions, convention: keyof Conventions): string | undefined {
  const choices = CHOICES[convention];
  const [first, second] = choices.map(
    (choice) => tryReading(chunk, { ...known, [convention]: choice }).refused,
  ) as [number, number];
  if (convention === 'dateOrder') return first === second ? undefined : choices[first < second ? 0 : 1];
  // A number with two separators shows which one groups. That 1.234 fails as a decimal shows nothing:
  // it may be Ether in a column of wei.
  const text = chunk.value.toString();
  const quotedOnly = chunk.envelope.delimiter === ',' || chunk.envelope.format === 'json';
  const commaGroups = (quotedOnly ? /"\d{1,3}(?:,\d{3}){2,}/ : /\d(?:,\d{3}){2}/).test(text);
  const pointGroups = /(?<![\d.])\d{1,3}(?:\.\d{3}){2,}(?![\d.])/.test(text);
  return commaGroups === pointGroups ? undefined : commaGroups ? '.' : ',';
}

/**
 * Works out from a source's first rows how its dates and separators are meant, or stops with one message.
 * A doubtful value that first appears further on is a reject that names the flag.
 */
export async function* settleConventions(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const known: Conventions = { dateOrder: context.dateOrder, decimalMark: context.decimalMark };
  const held: Chunk[] = [];
  let heldBytes = 0;
  let doubt: Doubt | undefined;
  let settled = false;

  for await (const chunk of chunks) {
    held.push(chunk);
    heldBytes += chunk.value.length;
    while (!settled) {
      doubt ??= tryReading(held[0]!, known).doubt;
      settled = !doubt;
      const choice = doubt && evidence(chunk, known, doubt.convention);
      if (!doubt || !choice) break;
      Object.assign(known, { [doubt.convention]: choice });
      doubt = undefined;
    }
    if (settled) yield* held.splice(0).map((each) => ({ ...each, envelope: { ...each.envelope, ...known } }));
    else if (heldBytes > MAX_HELD_BYTES) break;
  }
  if (doubt) {
    const [problem] = doubt.why.reason.split('. Send');
    throw new WeirError(
      `${context.source}, line ${doubt.line}: ${problem}, and no other row settles it.`,
      `Add ${CONVENTION_FLAGS[doubt.convention]}. Nothing was loaded from this source.`,
    );
  }
}
