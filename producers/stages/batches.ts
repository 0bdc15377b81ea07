import { hash } from 'node:crypto';
import { mapColumns } from '../../decode/layouts/columns.js';
import { layoutNamed } from '../../decode/layouts/layouts.js';
import { cellsOf, fieldsIn, type Cells } from '../cells.js';
import type { Chunk, ReadContext } from '../chunk.js';

/** At least this many of the latest logs are remembered. A row that comes later still is a conflict, and is listed as one. */
const LOGS_A_GENERATION = 50_000;

const FIELDS = ['transaction_hash', 'log_index', 'token_id', 'value', 'standard', 'batch_index'];

/** The records that may be of a batch. Most rows of a table are spared being split. */
function candidatesOf(chunk: Chunk): Cells[] {
  const { dataset, envelope, value } = chunk;
  if (envelope.layout !== 'token_transfers') return [];
  if (!envelope.columns)
    return envelope.map || /token.?id/i.test(value.toString('latin1')) ? cellsOf(chunk) : [];
  const { found } = mapColumns(layoutNamed(dataset, envelope.layout)!, envelope.columns, envelope);
  if (!found.has('token_id') || found.has('batch_index')) return [];
  return cellsOf(chunk, found.has('standard') ? /1155\b/ : undefined);
}

/** A piece of a chunk's text would keep all of that text in memory. */
const keyOf = (text: string): string => hash('md5', text, 'base64');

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
    const batchIndexes: [number, number][] = [];
    let previous = '';
    for (const cells of candidatesOf(chunk)) {
      const [transaction, logIndex, id, value, standard, given] = fieldsIn(chunk, cells, FIELDS);
      if (id === '' || given !== '' || (standard !== '' && standard !== 'erc1155')) continue;
      const [log, item] = [keyOf(`${transaction} ${logIndex}`), keyOf(`${id} ${value}`)];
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
