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

/** Collects the origins of a block's rows. */
export class Origins {
  /** Each message with the first of its rows. */
  readonly #runs: { message: MessageOrigin; start: number }[] = [];
  readonly #indexes: number[] = [];
  readonly #lines: number[] = [];

  add(message: MessageOrigin, index: number, line: number): void {
    if (this.#runs.at(-1)?.message !== message) this.#runs.push({ message, start: this.#lines.length });
    this.#indexes.push(index);
    this.#lines.push(line);
  }

  /** Wide integers are written as 32-bit words, the lowest first. */
  encode(): EncodedColumn[] {
    const rows = this.#lines.length;
    const words = (width: number): Uint32Array => new Uint32Array(rows * width);
    const [produced, supersedes, line] = [words(4), words(2), words(2)];
    const [sources, sender, message] = [words(1), words(1), words(1)];
    const names = new Map<string, number>();
    const stamp = new Uint32Array(4);
    const halves = new BigUint64Array(stamp.buffer);

    this.#runs.forEach(({ message: origin, start }, run) => {
      const end = this.#runs[run + 1]?.start ?? rows;
      if (!names.has(origin.source)) names.set(origin.source, names.size);
      sources.fill(names.get(origin.source)!, start, end);
      sender.fill(origin.sender, start, end);
      message.fill(origin.serial, start, end);
      halves[0] = origin.stamp;
      halves[1] = origin.stamp >> 64n;
      for (let row = start; row < end; row++) {
        produced[row * 4] = stamp[0]! + this.#indexes[row]!;
        for (let word = 1; word < 4; word++) produced[row * 4 + word] = stamp[word]!;
        supersedes[row * 2] = origin.supersedes;
        supersedes[row * 2 + 1] = origin.supersedes / WORD;
        line[row * 2] = this.#lines[row]!;
        line[row * 2 + 1] = this.#lines[row]! / WORD;
      }
    });
    const source = encodeDictionary([...names.keys()], sources);
    const values = { produced, supersedes, source, line, sender, message };
    return Object.entries(ORIGIN_TYPES).map(([name, type]) => ({
      name,
      type,
      values: values[name as keyof typeof values],
    }));
  }
}
