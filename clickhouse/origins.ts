import { encodeDictionary, type EncodedColumn } from './native.js';

/** What the rows of one message have in common. clickhouse/queries/add_bookkeeping.sql explains the columns. */
export interface MessageOrigin {
  /** Names the message within its batch. */
  serial: number;
  /** The stamp of its first record. */
  stamp: bigint;
  supersedes: number;
  source: string;
  sender: number;
}

/** The staged columns that say where each row came from. */
export const ORIGIN_TYPES = {
  produced: 'UInt128',
  supersedes: 'UInt64',
  source: 'LowCardinality(String)',
  line: 'UInt64',
  sender: 'UInt32',
  message: 'UInt32',
};

const WORD = 2 ** 32;

/** The memory in which the columns are put together, which is used again for each block. */
let words = new Uint32Array(0);

/** Collects the origins of a block's rows. */
export class Origins {
  /** Each message with the first of its rows. */
  readonly #runs: { message: MessageOrigin; start: number }[] = [];
  readonly #indexes: number[] = [];
  readonly #lines: number[] = [];
  #last: MessageOrigin | undefined;

  get count(): number {
    return this.#lines.length;
  }

  add(message: MessageOrigin, index: number, line: number): void {
    if (this.#last !== message) this.#runs.push({ message: (this.#last = message), start: this.count });
    this.#indexes.push(index);
    this.#lines.push(line);
  }

  /** Valid until the next call on any. Wide integers are written as 32-bit words, the lowest first. */
  encode(): EncodedColumn[] {
    const [rows, indexes, lines] = [this.count, this.#indexes, this.#lines];
    if (words.length < rows * 11) words = new Uint32Array(rows * 22);
    let taken = 0;
    const take = (width: number): Uint32Array => words.subarray(taken, (taken += rows * width));
    const [produced, supersedes, line] = [take(4), take(2), take(2)];
    const [sources, sender, message] = [take(1), take(1), take(1)];
    const names = new Map<string, number>();
    const stamp = new Uint32Array(4);
    const halves = new BigUint64Array(stamp.buffer);

    this.#runs.forEach(({ message: origin, start }, run) => {
      const end = this.#runs[run + 1]?.start ?? rows;
      if (!names.has(origin.source)) names.set(origin.source, names.size);
      const source = names.get(origin.source)!;
      halves[0] = origin.stamp;
      halves[1] = origin.stamp >> 64n;
      const low = origin.supersedes >>> 0;
      const high = (origin.supersedes / WORD) >>> 0;
      for (let row = start; row < end; row++) {
        produced[row * 4] = stamp[0]! + indexes[row]!;
        for (let word = 1; word < 4; word++) produced[row * 4 + word] = stamp[word]!;
        supersedes[row * 2] = low;
        supersedes[row * 2 + 1] = high;
        line[row * 2] = lines[row]!;
        line[row * 2 + 1] = lines[row]! / WORD;
        sources[row] = source;
        sender[row] = origin.sender;
        message[row] = origin.serial;
      }
    });
    const pieces: Record<string, ArrayBufferView[] | false> = {
      produced: [produced],
      supersedes: this.#runs.some((each) => each.message.supersedes > 0) && [supersedes],
      source: encodeDictionary([...names.keys()], sources),
      line: [line],
      sender: [sender],
      message: [message],
    };
    return Object.entries(ORIGIN_TYPES).flatMap(([name, type]) =>
      pieces[name] ? { name, type, pieces: pieces[name] } : [],
    );
  }
}
