import { encodeDictionary, type EncodedColumn } from './encode.js';

/** What the rows of one message have in common. clickhouse/sql/add_bookkeeping.sql explains the columns. */
export interface MessageOrigin {
  /** Names the message within its batch. */
  serial: number;
  /** The stamp of its first record. */
  stamp: bigint;
  supersedes: number;
  source: string;
  /** For a dataset that keeps its latest copy, the envelope's edition. */
  sender: number;
  /** In decimal. clickhouse/sql/add_file.sql explains it. */
  file?: string;
}

/** The staged columns that say where each row came from. */
export const ORIGIN_TYPES = {
  produced: 'UInt128',
  supersedes: 'UInt64',
  source: 'LowCardinality(String)',
  line: 'UInt64',
  sender: 'UInt32',
  file: 'UInt64',
  message: 'UInt32',
};

const WORD = 2 ** 32;

/** The memory in which the columns are put together, which is used again for each block. */
let words = new Uint32Array(0);

/** A stamp's lowest 32 bits have room for the index of a record. */
function writeStamps(out: Uint32Array, stamp: bigint, indexes: number[], start: number, end: number): void {
  const word = (shift: bigint): number => Number(BigInt.asIntN(32, stamp >> shift)) | 0;
  const first = word(0n);
  const second = word(32n);
  const third = word(64n);
  const fourth = word(96n);
  for (let row = start, at = start * 4; row < end; row++) {
    out[at++] = first + indexes[row]!;
    out[at++] = second;
    out[at++] = third;
    out[at++] = fourth;
  }
}

function writeLines(out: Uint32Array, lines: number[]): void {
  for (let row = 0; row < lines.length; row++) {
    const line = lines[row]!;
    out[row * 2] = line;
    out[row * 2 + 1] = line < WORD ? 0 : line / WORD;
  }
}

/** Collects the origins of a block's rows. */
export class Origins {
  /** Each message with the first of its rows. */
  readonly #spans: { message: MessageOrigin; start: number }[] = [];
  readonly #indexes: number[] = [];
  readonly #lines: number[] = [];
  #last: MessageOrigin | undefined;

  get count(): number {
    return this.#lines.length;
  }

  add(message: MessageOrigin, index: number, line: number): void {
    if (this.#last !== message) this.#spans.push({ message: (this.#last = message), start: this.count });
    this.#indexes.push(index);
    this.#lines.push(line);
  }

  /** Valid until the next call on any. Wide integers are written as 32-bit words, the lowest first. */
  encode(): EncodedColumn[] {
    const rows = this.count;
    if (words.length < rows * 13) words = new Uint32Array(rows * 26);
    let taken = 0;
    const take = (width: number): Uint32Array => words.subarray(taken, (taken += rows * width));
    // Taken first, where the memory is aligned for 64 bits.
    const supersedes = new BigUint64Array(take(2).buffer, 0, rows);
    const file = new BigUint64Array(take(2).buffer, rows * 8, rows);
    const [produced, line] = [take(4), take(2)];
    const [sources, sender, message] = [take(1), take(1), take(1)];
    const names = new Map<string, number>();

    this.#spans.forEach(({ message: origin, start }, span) => {
      const end = this.#spans[span + 1]?.start ?? rows;
      if (!names.has(origin.source)) names.set(origin.source, names.size);
      sources.fill(names.get(origin.source)!, start, end);
      sender.fill(origin.sender, start, end);
      message.fill(origin.serial, start, end);
      supersedes.fill(BigInt(origin.supersedes), start, end);
      file.fill(BigInt(origin.file ?? 0), start, end);
      writeStamps(produced, origin.stamp, this.#indexes, start, end);
    });
    writeLines(line, this.#lines);
    const pieces: Record<string, ArrayBufferView[] | false> = {
      produced: [produced],
      supersedes: this.#spans.some((each) => each.message.supersedes > 0) && [supersedes],
      source: encodeDictionary([...names.keys()], sources),
      line: [line],
      sender: [sender],
      file: this.#spans.some((each) => each.message.file) && [file],
      message: [message],
    };
    return Object.entries(ORIGIN_TYPES).flatMap(([name, type]) =>
      pieces[name] ? { name, type, pieces: pieces[name] } : [],
    );
  }
}
