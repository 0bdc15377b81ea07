// A block lists its withdrawals, which are a dataset of their own.
import { mapColumns } from '../../decode/layouts/columns.js';
import { layoutNamed } from '../../decode/layouts/layouts.js';
import { isObject, parseObject } from '../../decode/reference/json.js';
import { cellOf, cellsOf, type Cells } from '../cells.js';
import type { Chunk, ReadContext } from '../chunk.js';
import { JsonChunker } from '../readers/json-chunker.js';

const MEMBER = 'withdrawals';

/** In CSV, ethereum-etl writes the objects with no brackets around them, and pandas with single quotes. */
function listIn(cells: Cells, isCsv: boolean): unknown[] {
  const cell = cellOf(cells, MEMBER) ?? '';
  try {
    const json = isCsv ? `{"${MEMBER}":[${cell.replace(/^\[|\]$/g, '').replaceAll("'", '"')}]}` : cells.raw;
    const list = parseObject(json)[MEMBER];
    return Array.isArray(list) ? list : cell ? [cell] : [];
  } catch {
    return cell ? [cell] : [];
  }
}

/** The withdrawals of a chunk's blocks. One that is no object becomes a record that is rejected. */
export function withdrawalsIn(chunk: Chunk, { map }: Pick<ReadContext, 'map'> = {}): Chunk[] {
  const { dataset, envelope, value } = chunk;
  if (dataset !== 'blocks' || !value.includes('validator')) return [];
  const [blocks, own] = [layoutNamed(dataset, envelope.layout)!, layoutNamed(MEMBER, MEMBER)!];
  const chunker = new JsonChunker(envelope.source);
  for (const cells of cellsOf(chunk, /validator/)) {
    const { number, timestamp } = mapColumns(blocks, cells.columns, { map }).toRow(cells.values, {});
    for (const each of listIn(cells, envelope.format === 'csv')) {
      const record = {
        ...(isObject(each) ? each : { index: each }),
        block_number: number,
        block_timestamp: timestamp,
      };
      chunker.add(own, JSON.stringify(record), cells.line);
    }
  }
  return chunker.takeAll();
}

export async function* addWithdrawals(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    // The sink takes the bytes that it is given.
    const withdrawals = withdrawalsIn(chunk, context);
    yield chunk;
    yield* withdrawals;
  }
}
