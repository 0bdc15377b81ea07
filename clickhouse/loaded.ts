import type { Dataset } from '../schemas/datasets/index.js';
import type { Store } from './store.js';

/** The datasets that have any record, of those that a panel or a report can need. */
export async function loadedDatasets({ reader }: Store): Promise<Dataset[]> {
  const rows = await reader.rows<{ dataset: Dataset }>('SELECT dataset FROM base_loaded');
  return rows.map(({ dataset }) => dataset);
}
