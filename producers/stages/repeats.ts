import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { Decoder } from '../../schemas/decode.js';
import { contentKey } from '../../schemas/identity.js';
import type { Chunk } from '../chunk.js';
import { Tally } from './tally.js';

/**
 * Numbers the equal rows of a source that has no hashes, which are separate transactions. Their identity is
 * their content and that number, so it does not depend on the order of the rows or the name of the file.
 */
export async function* numberRepeats(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
  const tally = new Tally();
  // Once an identity is seen the rest goes by unparsed, and the consumer refuses a row that lacks one.
  const identified = new Set<Dataset>();
  try {
    for await (const chunk of chunks) {
      const { dataset } = chunk;
      const { digest, identity, block = '' } = definitionOf(dataset);
      const repeats: [number, number][] = [];
      if (digest && !identified.has(dataset)) {
        new Decoder(dataset).decode(
          chunk.value.toString(),
          { ...chunk.envelope, repeats: [] },
          {
            row: (row, { index }) => {
              if (row[identity[0]!] !== '') identified.add(dataset);
              if (identified.has(dataset)) return;
              const before = tally.count(Number(row[block] ?? 0), contentKey(row, digest));
              if (before > 0) repeats.push([index, before]);
            },
          },
        );
      }
      yield digest && !identified.has(dataset)
        ? { ...chunk, envelope: { ...chunk.envelope, repeats } }
        : chunk;
    }
  } finally {
    tally.close();
  }
}
