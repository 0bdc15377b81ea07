import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';

export const INDEXED = DATASETS.filter((dataset) => definitionOf(dataset).indexed);

/** The SQL for this shard's watermark: every row whose sequence is at most that is in the index. */
export function watermarkOf(dataset: Dataset): string {
  return `assumeNotNull((SELECT toUInt64(sum(count)) FROM index_${dataset} WHERE side = 'watermark'))`;
}

/**
 * The SQL for the sequence of rows that are inserted now, under the dataset's lock. It is their batch's id unless a
 * later batch was indexed first, or a clock is behind. The id's random bits then still keep batches apart.
 */
export function nextSequence(dataset: Dataset): string {
  return `greatest({batch:UInt64}, ${watermarkOf(dataset)} + 1 + {batch:UInt64} % 2097152)`;
}
