// A log subscription or a change feed gives a record, and later the same record marked as removed. The decoder skips
// the second. This stage takes the first back, with a removal that is sent in the second's place.
import { columnKey, keysOf } from '../../decode/layouts/columns.js';
import { markColumn } from '../../decode/layouts/row-checks.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { isWithdrawn } from '../../schemas/values/marks.js';
import { WeirError } from '../../support/errors.js';
import { plural } from '../../support/text.js';
import { flag } from '../../support/shell.js';
import { cellOf, cellsOf, fieldsIn, type Cells } from '../cells.js';
import { pieceOf, startsWithRow, type Chunk, type ReadContext } from '../chunk.js';

/** How far back in its source a copy is looked for. */
const WINDOW_BYTES = 16 * 1024 * 1024;
/** Spares splitting JSON records whose marks, if they have any, are all plainly unset. */
const MAY_BE_MARKED =
  /(?:delet|remov|orphan|reorg|retract|rolled|tombston)[^"]{0,20}"\s*:\s*(?!false|null|0\b)\S|(?:nonical|nsensus)"\s*:\s*(?!true)\S/i;

interface Copy {
  chunk: Chunk;
  cells: Cells;
  /** What a removal goes by. The transfers of one log go together. */
  identity: string;
  /** The block's hash, or else its number. */
  block: string;
  /** The column that marks it as removed, if it is. */
  mark?: string;
}

/** A chunk that has been sent. It is split only once a mark is met. */
interface Sent {
  chunk: Chunk;
  copies?: Map<string, Copy[]>;
}

function markOf({ dataset, envelope }: Chunk, { columns, values }: Cells): string | undefined {
  const index = markColumn(dataset, keysOf(columns, envelope.map));
  return index >= 0 && isWithdrawn(columnKey(columns[index]!), values[index] ?? '')
    ? columns[index]
    : undefined;
}

function copyOf(chunk: Chunk, cells: Cells): Copy {
  const { identity, block } = definitionOf(chunk.dataset);
  const [number, ...key] = fieldsIn(chunk, cells, [
    block ?? identity[0]!,
    ...identity.filter((name) => name !== 'batch_index'),
  ]);
  const hash =
    cellOf(cells, 'block_hash') ?? (chunk.dataset === 'blocks' ? cellOf(cells, 'hash') : undefined);
  return {
    chunk,
    cells,
    identity: key[0] ? `${chunk.dataset} ${key.join()}` : '',
    block: hash?.toLowerCase() || number!,
    mark: markOf(chunk, cells),
  };
}

function copiesOf(sent: Sent): Map<string, Copy[]> {
  if (sent.copies) return sent.copies;
  sent.copies = new Map();
  for (const cells of cellsOf(sent.chunk)) {
    const copy = copyOf(sent.chunk, cells);
    if (!sent.copies.get(copy.identity)?.push(copy)) sent.copies.set(copy.identity, [copy]);
  }
  return sent.copies;
}

/** A copy again, under the line of the record that causes that. A watch has sent the lines before. */
function resent({ chunk, cells }: Copy, line: number): Chunk {
  return { ...pieceOf(chunk, [{ ...cells, line }]), rows: 0 };
}

class Withdrawals {
  /** Marked records that have met no copy so far, by identity and block. */
  readonly unmatched = new Map<string, Copy>();
  /** Whether the start of the source is no longer remembered. */
  hasForgotten = false;
  readonly #window: Sent[] = [];
  readonly #withdrawn = new WeakSet<Copy>();
  #bytes = 0;

  /** The chunk, cut where a copy is taken back. */
  *pass(chunk: Chunk): Generator<Chunk> {
    // The sink takes the bytes that it is given.
    const sent: Sent = { chunk: { ...chunk, value: Buffer.from(chunk.value) } };
    this.#remember(sent);
    if (this.unmatched.size === 0 && !this.#hasMark(chunk)) return void (yield chunk);
    const all = [...copiesOf(sent).values()].flat().sort((a, b) => a.cells.index - b.cells.index);
    let start = 0;
    for (const [at, copy] of all.entries()) {
      const corrections = this.#correctionsAfter(copy);
      if (corrections.length === 0) continue;
      yield pieceOf(
        chunk,
        all.slice(start, (start = at + 1)).map(({ cells }) => cells),
      );
      yield* corrections;
    }
    if (start === 0) yield chunk;
    else if (start < all.length)
      yield pieceOf(
        chunk,
        all.slice(start).map(({ cells }) => cells),
      );
  }

  #hasMark(chunk: Chunk): boolean {
    const { columns, map } = chunk.envelope;
    const isMapped = map?.some(([role]) => role === 'removed');
    if (!columns && !isMapped && !MAY_BE_MARKED.test(chunk.value.toString('latin1'))) return false;
    return cellsOf(chunk).some((cells) => markOf(chunk, cells));
  }

  #remember(sent: Sent): void {
    this.#window.push(sent);
    for (this.#bytes += sent.chunk.value.length; this.#bytes > WINDOW_BYTES && this.#window.length > 1;) {
      this.#bytes -= this.#window.shift()!.chunk.value.length;
      this.hasForgotten = true;
    }
  }

  #correctionsAfter(copy: Copy): Chunk[] {
    const { identity, block, mark, cells, chunk } = copy;
    const key = `${identity || cells.line} ${block}`;
    // A dump that is not in order can have the mark first. Only a block's hash tells that from a record that came back.
    if (!mark && !(this.unmatched.has(key) && block.startsWith('0x'))) return [];
    const earlier = this.#window
      .flatMap((sent) => (identity && copiesOf(sent).get(identity)) || [])
      .filter((each) => !each.mark && (each.chunk !== chunk || each.cells.index <= cells.index));
    if (!earlier.some((each) => each.block === block)) {
      this.unmatched.set(key, copy);
      return [];
    }
    this.unmatched.delete(key);
    const standing = earlier.filter((each) => !this.#withdrawn.has(each));
    const taken = standing.filter((each) => each.block === block);
    for (const each of taken) this.#withdrawn.add(each);
    // A removal ends every earlier copy of its record, so those of other blocks are sent again.
    const others = taken.length > 0 ? standing.filter((each) => each.block !== block) : [];
    return [
      ...taken.map((each) => ({ ...resent(each, cells.line), withdraws: true })),
      ...others.map((each) => resent(each, cells.line)),
      // A log that is no transfer, or a reject, was never stored, and is not to be counted again.
    ].filter((each) => startsWithRow(each, () => true));
  }
}

function reportUnmatched({ unmatched, hasForgotten }: Withdrawals, context: ReadContext): void {
  const [first] = unmatched.values();
  if (!first) return;
  const { mark, cells } = first;
  const start = `${context.source} has ${plural(unmatched.size, 'record')} that its column ${mark} marks as removed`;
  const where = `The first is on line ${cells.line}`;
  const ifAlone = `If a marked record is the only copy, add ${flag('where', `${mark}!=${cellOf(cells, mark!)}`)}`;
  if (!hasForgotten || context.live) {
    return context.warn(
      `${start}, with no earlier copy of the same identity. ${where}. Such a record is skipped, but its copy in another source stays, so join such sources in their order.`,
    );
  }
  throw new WeirError(
    `${start}, with no copy in the ${WINDOW_BYTES / 2 ** 20} MiB before. ${where}. All else was loaded, and a copy that is further back still counts.`,
    `${ifAlone}. Otherwise sort the source by block number, and load it again.`,
  );
}

export async function* withdrawCopies(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  const withdrawals = new Withdrawals();
  for await (const chunk of chunks) {
    const { dataset, envelope } = chunk;
    const hasColumn = envelope.columns
      ? markColumn(dataset, keysOf(envelope.columns, envelope.map)) >= 0
      : !envelope.unopened;
    withdrawals.hasForgotten ||= Boolean(envelope.unopened);
    if (hasColumn) yield* withdrawals.pass(chunk);
    else yield chunk;
  }
  reportUnmatched(withdrawals, context);
}
