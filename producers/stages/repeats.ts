import { Decoder } from '../../schemas/decode.js';
import { contentKey } from '../../schemas/records.js';
import type { Chunk } from '../chunk.js';
import { Tally } from './tally.js';

/**
 * Numbers the equal rows of a source that has no hashes, which are separate transactions. Their identity is
 * their content and that number, so it does not depend on the order of the rows or the name of the file.
 */
export async function* numberRepeats(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
  const tally = new Tally();
  const decoder = new Decoder('transactions');
  // Once a hash is seen the rest goes by unparsed, and the consumer refuses a row that lacks one.
  let hasHashes = false;
  try {
    for await (const chunk of chunks) {
      const repeats: [number, number][] = [];
      if (chunk.dataset === 'transactions' && !hasHashes) {
        decoder.decode(
          chunk.value.toString(),
          { ...chunk.envelope, repeats: [] },
          {
            row: (row, { index }) => {
              hasHashes ||= row.hash !== '';
              const before = hasHashes ? 0 : tally.count(Number(row.block_number), contentKey(row));
              if (before > 0) repeats.push([index, before]);
            },
          },
        );
      }
      yield chunk.dataset !== 'transactions' || hasHashes
        ? chunk
        : { ...chunk, envelope: { ...chunk.envelope, repeats } };
    }
  } finally {
    tally.close();
  }
}
