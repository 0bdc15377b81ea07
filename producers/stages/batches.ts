import { mapColumns } from '../../decode/layouts/columns.js';
import { layoutNamed } from '../../decode/layouts/layouts.js';
import { cellsOf, fieldsIn } from '../cells.js';
import type { Chunk, ReadContext } from '../chunk.js';

/** At least this many of the latest logs are remembered. A row that comes later still is a conflict, and is listed as one. */
const LOGS_A_GENERATION = 50_000;

const FIELDS = ['transaction_hash', 'log_index', 'token_id', 'value', 'standard', 'batch_index'];

function mayBeFlattened({ dataset, envelope }: Chunk): boolean {
  const layout = layoutNamed(dataset, envelope.layout)!;
  if (layout.name !== 'token_transfers') return false;
  if (!envelope.columns) return true;
  const { found } = mapColumns(layout, envelope.columns, envelope);
  return found.has('token_id') && !found.has('batch_index');
}

/**
 * Numbers the rows of an ERC-1155 batch that a table has flattened under one log index, in their order, as the decoder
 * does for a log. A row with the id and amount of an earlier one is a copy of that one.
 */
export async function* numberBatches(
  chunks: AsyncIterable<Chunk>,
  context: ReadContext,
): AsyncGenerator<Chunk> {
  let [older, newer] = [new Map<string, string[]>(), new Map<string, string[]>()];
  let hasWarned = false;
  for await (const chunk of chunks) {
    const hasIds =
      mayBeFlattened(chunk) &&
      (chunk.envelope.columns ?? (chunk.envelope.map || /token.?id/i.test(chunk.value.toString('latin1'))));
    const batchIndexes: [number, number][] = [];
    let previous = '';
    for (const cells of hasIds ? cellsOf(chunk) : []) {
      const [hash, logIndex, id, value, standard, given] = fieldsIn(chunk, cells, FIELDS);
      if (id === '' || given !== '' || (standard !== '' && standard !== 'erc1155')) continue;
      const [log, item] = [`${hash} ${logIndex}`, `${id} ${value}`];
      const items = newer.get(log) ?? older.get(log) ?? [];
      newer.set(log, items);
      const place = items.includes(item) ? items.indexOf(item) : items.push(item) - 1;
      if (place > 0) batchIndexes.push([cells.index, place]);
      if (standard && previous === `${log} ${item}` && !hasWarned) {
        hasWarned = true;
        context.warn(
          `${context.source}, line ${cells.line}: this ERC-1155 row equals the one before, and counts once. If a batch moved that id twice, give the rows a batch_index, or load the logs.`,
        );
      }
      previous = `${log} ${item}`;
      if (newer.size > LOGS_A_GENERATION) [older, newer] = [newer, new Map<string, string[]>()];
    }
    yield batchIndexes.length > 0 ? { ...chunk, envelope: { ...chunk.envelope, batchIndexes } } : chunk;
  }
}
