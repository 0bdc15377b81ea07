import { DATASETS, definitionOf, type Dataset } from '../schemas/datasets/index.js';
import type { Server } from './server.js';

/** The records of each dataset on one shard, and its rejects. */
export async function countRows(server: Server): Promise<Record<Dataset | 'rejects', number>> {
  const counts = DATASETS.map((dataset) => {
    const current = definitionOf(dataset).keeps === 'latest' ? 'FINAL' : '';
    return `(SELECT count() FROM raw_${dataset} ${current}) AS ${dataset}`;
  });
  const [row] = await server.rows<Record<Dataset | 'rejects', number>>(
    `SELECT ${counts.join(', ')}, (SELECT count() FROM raw_rejects FINAL WHERE NOT resolved) AS rejects`,
    { settings: { output_format_json_quote_64bit_integers: 0 } },
  );
  return row!;
}
