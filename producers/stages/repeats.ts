import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { Decoder } from '../../schemas/decode.js';
import { contentKey } from '../../schemas/identity.js';
import type { Conventions } from '../../schemas/reading.js';
import { pieceOf, recordsOf, startsWithRow, type Chunk } from '../chunk.js';
import { Tally } from './tally.js';

type Repeats = [index: number, before: number][];

/** How much of a source's doubtful rows is held back. The rest are numbered by their text, like other bad rows. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;

/**
 * Numbers the equal rows of a source that has no hashes, which are separate transactions. Their identity is
 * their content and that number, so it does not depend on the order of the rows or the name of the file.
 * The parts of one Spark output go through one numbering.
 */
export class Numbering {
  readonly #tally = new Tally();
  /** Rows with a value that has two readings. */
  readonly #held: Chunk[] = [];
  #heldBytes = 0;

  /** Whether `finish` has anything to give. */
  get holdsRows(): boolean {
    return this.#held.length > 0;
  }

  async *number(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    // Once an identity is seen the rest goes by unparsed, and the consumer refuses a row that lacks one.
    const identified = new Set<Dataset>();
    for await (const chunk of chunks) {
      const mayLack = chunk.unidentified || !identified.has(chunk.dataset);
      const counted = definitionOf(chunk.dataset).digest && mayLack && this.#count(chunk);
      if (!counted) {
        identified.add(chunk.dataset);
        yield chunk;
        continue;
      }
      const { repeats, doubtful } = counted;
      const numbered = { ...chunk, envelope: { ...chunk.envelope, repeats } };
      if (doubtful.size === 0) {
        yield numbered;
        continue;
      }
      const records = recordsOf(chunk);
      this.#held.push(
        pieceOf(
          numbered,
          records.filter(({ index }) => doubtful.has(index)),
        ),
      );
      const sure = records.filter(({ index }) => !doubtful.has(index));
      if (sure.length > 0) yield pieceOf(numbered, sure);
    }
  }

  /**
   * The doubtful rows, which will be rejects until a retry says how to read them. Under each reading they
   * are numbered after all the equal rows that were sure, whose numbers so do not depend on them.
   */
  *finish(): Generator<Chunk> {
    const later = { '.': new Map<string, number>(), ',': new Map<string, number>() };
    for (const chunk of this.#held.splice(0)) {
      const [repeats, commaRepeats] = (['.', ','] as const).map((mark) => {
        const numbers = new Map(chunk.envelope.repeats);
        for (const [index, { block, key }] of contentsOf(chunk, mark)) {
          const before = later[mark].get(key) ?? this.#tally.peek(block, key);
          later[mark].set(key, before + 1);
          numbers.set(index, before);
        }
        return [...numbers].filter(([, before]) => before > 0);
      });
      yield { ...chunk, envelope: { ...chunk.envelope, repeats, commaRepeats } };
    }
  }

  close(): void {
    this.#tally.close();
  }

  /** Undefined when the chunk has a row with an identity. */
  #count(chunk: Chunk): { repeats: Repeats; doubtful: Set<number> } | undefined {
    const { dataset, value, envelope } = chunk;
    const { digest, identity, block = '' } = definitionOf(dataset);
    if (startsWithRow(chunk, (row) => row[identity[0]!] !== '')) return undefined;
    const repeats: Repeats = [];
    const doubtful = new Set<number>();
    let identified = false;
    const count = (index: number, page: number, content: string): void => {
      const before = this.#tally.count(page, content);
      if (before > 0) repeats.push([index, before]);
    };
    new Decoder(dataset).decode(
      value.toString(),
      { ...envelope, repeats: [] },
      {
        row: (row, { index }) => {
          identified ||= row[identity[0]!] !== '';
          if (!identified) count(index, Number(row[block] ?? 0), contentKey(row, digest!));
        },
        reject: (_why, { index, raw }, unsettled) => {
          if (identified) return;
          count(index, 0, `\n${raw.trimEnd()}`);
          if (unsettled && (this.#heldBytes += raw.length) < MAX_HELD_BYTES) doubtful.add(index);
        },
      },
    );
    return identified ? undefined : { repeats, doubtful };
  }
}

/** By index, the records that are valid with this decimal mark, in one date order or the other. */
function contentsOf(
  { dataset, value, envelope }: Chunk,
  decimalMark: Conventions['decimalMark'],
): Map<number, { block: number; key: string }> {
  const { digest, block = '' } = definitionOf(dataset);
  const contents = new Map<number, { block: number; key: string }>();
  for (const dateOrder of ['dmy', 'mdy'] as const) {
    new Decoder(dataset).decode(
      value.toString(),
      { ...envelope, decimalMark, dateOrder },
      {
        row: (row, { index }) =>
          contents.set(index, { block: Number(row[block] ?? 0), key: contentKey(row, digest!) }),
      },
    );
  }
  return contents;
}
