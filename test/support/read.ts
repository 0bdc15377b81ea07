import { chunksOf } from '#weir/producers/stages/index.js';
import type { ReadOptions } from '#weir/producers/chunk.js';
import type { Source } from '#weir/producers/sources/source.js';
import { describeSkipped } from '#weir/producers/survey/describe.js';
import { definitionOf } from '#weir/schemas/datasets/index.js';
import { ReferenceDecoder } from '#weir/decode/reference/decoder.js';

export interface Read {
  /** With lower-case hex, and without the fields that are absent. */
  rows: Record<string, string>[];
  lines: number[];
  rejects: { line: number; reason: string; raw: string }[];
  skipped: Record<string, number>;
  warnings: string[];
  /** What a load says of records that it skips. */
  whySkipped?: string;
}

export function sourceOf(...chunks: (string | Uint8Array)[]): Source {
  return {
    name: 'sample',
    async *open() {
      for (const chunk of chunks) yield await Promise.resolve(Buffer.from(chunk));
    },
  };
}

/** Takes a source through the producer's readers and the consumer's decoder, with no servers between. */
export async function read(input: string | Uint8Array | Source, options: ReadOptions = {}): Promise<Read> {
  const source = typeof input === 'string' || input instanceof Uint8Array ? sourceOf(input) : input;
  const result: Read = { rows: [], lines: [], rejects: [], skipped: {}, warnings: [] };
  const skip = (kind: string, count = 1): void =>
    void (result.skipped[kind] = (result.skipped[kind] ?? 0) + count);
  const warn = (warning: string): void =>
    void (result.warnings.includes(warning) || result.warnings.push(warning));
  for await (const { dataset, value, envelope, withdraws } of chunksOf(source, {
    ...options,
    source: source.name,
    skip,
    warn,
    onSkipped: (skipped) => (result.whySkipped = describeSkipped(skipped)),
  })) {
    new ReferenceDecoder(dataset).decode(value.toString(), envelope, {
      row(row, { line, occurrence }) {
        if (withdraws) {
          const { identity } = definitionOf(dataset);
          const stays = result.rows.map((kept) =>
            identity.some((name) => (kept[name] ?? '') !== row[name]!.toLowerCase()),
          );
          result.rows = result.rows.filter((_, at) => stays[at]);
          result.lines = result.lines.filter((_, at) => stays[at]);
          return;
        }
        const fields = Object.entries(row)
          .filter(([, text]) => text)
          .map(([name, text]) => [name, text.startsWith('0x') ? text.toLowerCase() : text]);
        result.rows.push({
          ...(Object.fromEntries(fields) as typeof row),
          ...(occurrence > 0 && { occurrence: String(occurrence) }),
        });
        result.lines.push(line);
      },
      reject: ({ reason }, { line, raw }) => result.rejects.push({ line, reason, raw }),
      skip,
      warn,
    });
  }
  return result;
}
