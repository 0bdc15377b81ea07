import { MAX_RECORD_BYTES, MESSAGE_TARGET_BYTES } from '../../kafka/message.js';
import type { Layout } from '../../decode/layouts/layouts.js';
import type { Chunk } from '../chunk.js';
import { recordTooLong } from './lines.js';

interface Pending {
  records: string[];
  lines: number[];
  bytes: number;
}

/** Gathers JSON records, each on one line, into messages of one layout. */
export class JsonChunker {
  readonly #pending = new Map<Layout, Pending>();
  readonly #ready: Chunk[] = [];
  /** By layout, what its chunks tell of the JSON around their records. */
  readonly wrapperMembers = new Map<Layout, string[]>();

  constructor(private readonly source: string) {}

  add(layout: Layout, record: string, line: number): void {
    // The line number travels in the header, which counts toward the message's size.
    const bytes = Buffer.byteLength(record) + 12;
    if (bytes > MAX_RECORD_BYTES) throw recordTooLong(this.source, line);
    if ((this.#pending.get(layout)?.bytes ?? 0) + bytes > MESSAGE_TARGET_BYTES) this.#close(layout);
    const pending = this.#pending.get(layout) ?? { records: [], lines: [], bytes: 0 };
    this.#pending.set(layout, pending);
    pending.records.push(record);
    pending.lines.push(line);
    pending.bytes += bytes;
  }

  /** The messages that are full. */
  takeFull(): Chunk[] {
    return this.#ready.splice(0);
  }

  takeAll(): Chunk[] {
    for (const layout of this.#pending.keys()) this.#close(layout);
    return this.takeFull();
  }

  #close(layout: Layout): void {
    const pending = this.#pending.get(layout);
    if (!pending) return;
    this.#pending.delete(layout);
    const { records, lines } = pending;
    const line = lines[0]!;
    const consecutive = lines.every((each, index) => each === line + index);
    this.#ready.push({
      dataset: layout.dataset,
      envelope: {
        layout: layout.name,
        format: 'json',
        source: this.source,
        line,
        ...(!consecutive && { lines }),
      },
      value: Buffer.from(`${records.join('\n')}\n`),
      rows: records.length,
      wrapperMembers: this.wrapperMembers.get(layout),
    });
  }
}
