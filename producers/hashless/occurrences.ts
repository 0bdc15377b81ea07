import { emptyDecoder, type RowVisitor } from '../../decode/fast/decoder.js';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { Conventions } from '../../schemas/values/conventions.js';
import { pieceOf, recordsOf, startsWithRow, type Chunk } from '../chunk.js';
import { fingerprintOfRow, fingerprintOfText, type Fingerprint } from './fingerprint.js';
import { RowCounter } from './counter.js';

type Repeats = [index: number, before: number][];

/** How much of a source's doubtful rows is held back. The rest are numbered by their text, like other bad rows. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;

/**
 * Numbers the equal rows of a source that has no hashes, which are separate transactions. Their identity is
 * their content and that number, so it does not depend on the order of the rows or the name of the file.
 * The parts of one Spark output go through one numbering.
 */
export class OccurrenceCounter {
  readonly #counter = new RowCounter();
  /** Rows with a value that has two readings. */
  readonly #held: Chunk[] = [];
  #heldBytes = 0;
  #hasCounted = false;

  /** Whether `finish` has anything to give. */
  get holdsRows(): boolean {
    return this.#held.length > 0;
  }

  async *number(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    // Once an identity is seen the rest goes by unparsed, and the consumer refuses a row that lacks one.
    const identified = new Set<Dataset>();
    for await (const chunk of chunks) {
      const mayLack = chunk.unidentified || !identified.has(chunk.dataset);
      const counted = definitionOf(chunk.dataset).surrogateKey && mayLack && this.#count(chunk);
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
        for (const [index, { block, content }] of contentsOf(chunk, mark)) {
          const key = content.join();
          const before = later[mark].get(key) ?? this.#counter.peek(block, content);
          later[mark].set(key, before + 1);
          numbers.set(index, before);
        }
        return [...numbers].filter(([, before]) => before > 0);
      });
      yield { ...chunk, envelope: { ...chunk.envelope, repeats, commaRepeats } };
    }
  }

  close(): void {
    this.#counter.close();
  }

  /** Undefined when the chunk has a row with an identity. */
  #count(chunk: Chunk): { repeats: Repeats; doubtful: Set<number> } | undefined {
    const { identity } = definitionOf(chunk.dataset);
    // Once a source is known to have none, the count below sees an identity soon enough.
    if (!this.#hasCounted && startsWithRow(chunk, (row) => row[identity[0]!] !== '')) return undefined;
    this.#hasCounted = true;
    const repeats: Repeats = [];
    const doubtful = new Set<number>();
    let identified = false;
    const count = (index: number, block: number, content: Fingerprint): void => {
      const before = this.#counter.count(block, content);
      if (before > 0) repeats.push([index, before]);
    };
    eachContent(
      chunk,
      { ...chunk.envelope, repeats: [] },
      (index, block, content, hasIdentity) =>
        void ((identified ||= hasIdentity) || count(index, block, content)),
      (_why, { index, raw }, unsettled) => {
        if (identified) return;
        count(index, 0, fingerprintOfText(raw.trimEnd()));
        if (unsettled && (this.#heldBytes += raw.length) < MAX_HELD_BYTES) doubtful.add(index);
      },
    );
    return identified ? undefined : { repeats, doubtful };
  }
}

/** Visits each record that is valid with this envelope. */
function eachContent(
  { dataset, value }: Chunk,
  envelope: Envelope,
  visit: (index: number, block: number, content: Fingerprint, hasIdentity: boolean) => void,
  reject?: RowVisitor['reject'],
): void {
  const decoder = emptyDecoder(dataset);
  const { rows } = decoder;
  const { surrogateKey, identity, block } = definitionOf(dataset);
  const fields = surrogateKey!.of.map((name) => rows.column(name));
  const [own, numbers] = [rows.column(identity[0]!), block && rows.column(block)];
  decoder.decode(value, envelope, {
    reject,
    row: ({ index }) => {
      const row = rows.count;
      const number = numbers ? numbers.data.view.getUint32(row * 4, true) : 0;
      visit(index, number, fingerprintOfRow(fields, row), own.absent[row] === 0);
    },
  });
}

/** By index, the records that are valid with this decimal mark, in one date order or the other. */
function contentsOf(
  chunk: Chunk,
  decimalMark: Conventions['decimalMark'],
): Map<number, { block: number; content: Fingerprint }> {
  const contents: ReturnType<typeof contentsOf> = new Map();
  for (const dateOrder of ['dmy', 'mdy'] as const) {
    const envelope = { ...chunk.envelope, decimalMark, dateOrder };
    eachContent(chunk, envelope, (index, block, content) => contents.set(index, { block, content }));
  }
  return contents;
}
