// A transaction can make the same transfer many times. The writer tells those apart by their places in the call tree.
// Where a source gives no places, they are numbered here, in its order.
import { hash } from 'node:crypto';
import { layoutNamed } from '../../decode/layouts/layouts.js';
import { ReferenceDecoder } from '../../decode/reference/decoder.js';
import { EXPLORER_LAYOUTS } from '../../schemas/datasets/trace-layouts.js';
import type { Row } from '../../schemas/values/fields.js';
import { pieceOf, recordsOf, type Chunk } from '../chunk.js';
import { JsonChunker } from '../readers/json-chunker.js';

const keyOf = (row: Row): string =>
  hash(
    'md5',
    [row.transaction_hash, row.from_address, row.to_address, row.value].join().toLowerCase(),
    'base64',
  );

/** Gives a valid row's occurrence. `line` is its place in the source. */
type Counter = (row: Row, line: number) => number;

/** An explorer's export is of one address, and short. */
function countAll(): Counter {
  const counts = new Map<string, number>();
  return (row) => {
    if (row.failed === '1' || !/^(?:call|create|selfdestruct)$/.test(row.trace_type!)) return 0;
    const key = keyOf(row);
    return counts.set(key, (counts.get(key) ?? -1) + 1).get(key)!;
  };
}

/** A block has at most two uncles, whose rewards are on lines that follow each other. */
function countUncles(): Counter {
  let previous = '';
  return (row, line) => {
    if (row.trace_type !== 'uncle_reward' || row.trace_address !== '') return 0;
    const isSecond = previous === `${line - 1} ${keyOf(row)}`;
    previous = `${line} ${keyOf(row)}`;
    return Number(isSecond);
  };
}

/** The chunk without the repeats, and then those in weir's own layout, which has their numbers. */
function numbered(chunk: Chunk, count: Counter, only: RegExp): Chunk[] {
  const { envelope } = chunk;
  const records = recordsOf(chunk);
  const repeats = new Set<number>();
  const chunker = new JsonChunker(envelope.source);
  const read = new ReferenceDecoder('traces').recordReader(envelope, {
    row(row, { index, line }) {
      const occurrence = count(row, line);
      if (occurrence === 0) return;
      repeats.add(index);
      chunker.add(layoutNamed('traces', 'traces')!, JSON.stringify({ ...row, occurrence }), line);
    },
  });
  for (const { raw, index, line } of records) if (only.test(raw)) read(raw, index, line);
  if (repeats.size === 0) return [chunk];
  const { file, continues, chain } = envelope;
  const others = records.filter(({ index }) => !repeats.has(index));
  return [
    ...(others.length > 0 ? [pieceOf(chunk, others)] : []),
    ...chunker.takeAll().map((each) => ({ ...each, envelope: { ...each.envelope, file, continues, chain } })),
  ];
}

export async function* numberEqualTransfers(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
  const [all, uncles] = [countAll(), countUncles()];
  for await (const chunk of chunks) {
    const { dataset, envelope, value } = chunk;
    if (dataset !== 'traces' || envelope.layout === 'traces' || envelope.columns?.includes('trace_id'))
      yield chunk;
    else if (EXPLORER_LAYOUTS.some(({ name }) => name === envelope.layout)) yield* numbered(chunk, all, /\S/);
    else yield* value.includes('uncle') ? numbered(chunk, uncles, /uncle/) : [chunk];
  }
}
