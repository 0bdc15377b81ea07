import type { Origin } from '../clickhouse/state/rejects.js';
import type { JobMessage } from './decode-job.js';

/** The messages of one job, which are of one dataset and partition. */
interface Entry {
  first: Origin;
  serials: Uint32Array;
  offsets: Float64Array;
  sources: string[];
}

/** Where the messages of a batch came from. An object for each would keep the garbage collector busy. */
export class MessageOrigins {
  readonly #entries: Entry[] = [];
  #places: Map<number, [Entry, number]> | undefined;

  add(messages: JobMessage[]): void {
    if (messages.length === 0) return;
    const { dataset, source, position } = messages[0]!;
    this.#entries.push({
      first: { dataset, source, position },
      serials: new Uint32Array(messages.map(({ serial }) => serial)),
      offsets: new Float64Array(messages.map((message) => Number(message.position?.offset))),
      sources: messages.map((message) => message.source),
    });
  }

  readonly find = (serial: number): Origin | undefined => {
    this.#places ??= new Map(
      this.#entries.flatMap((entry) =>
        Array.from(entry.serials, (each, index) => [each, [entry, index]] as const),
      ),
    );
    const [entry, index = 0] = this.#places.get(serial) ?? [];
    if (!entry) return undefined;
    const { dataset, position } = entry.first;
    const source = entry.sources[index]!;
    return { dataset, source, position: position && { ...position, offset: String(entry.offsets[index]) } };
  };
}
