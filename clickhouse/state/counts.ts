import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Server } from '../server.js';
import type { Store } from '../store.js';

/** The records of each dataset on one shard, and its rejects. */
export async function countRows(server: Server): Promise<Record<Dataset | 'rejects', number>> {
  const counts = DATASETS.map((dataset) => {
    const current = definitionOf(dataset).keeps === 'latest' ? 'FINAL WHERE NOT removed' : '';
    return `(SELECT count() FROM raw_${dataset} ${current}) AS ${dataset}`;
  });
  const [row] = await server.rows<Record<Dataset | 'rejects', number>>(
    `SELECT ${counts.join(', ')}, (SELECT count() FROM raw_rejects FINAL WHERE NOT resolved) AS rejects`,
    { settings: { output_format_json_quote_64bit_integers: 0 } },
  );
  return row!;
}

export interface ReceiptCounts {
  /** Receipts whose transaction is not stored. */
  waiting: number;
  /** Transactions that have one, from a receipt or from columns of their own. */
  transactions: number;
}

export async function countReceipts(server: Server): Promise<ReceiptCounts> {
  const [row] = await server.rows<ReceiptCounts>(
    `SELECT
         greatest((SELECT count() FROM raw_receipts) - (SELECT countIf(joined) FROM raw_transactions), 0) AS waiting,
         (SELECT sum(receipts) FROM agg_hours) AS transactions`,
    { settings: { output_format_json_quote_64bit_integers: 0 } },
  );
  return row!;
}

/** The transactions whose whole call tree has been seen, whether or not they are stored themselves. */
export async function countTraced({ head }: Store): Promise<{ transactions: number }> {
  const [row] = await head.rows<{ traced: string }>('SELECT sum(traced) AS traced FROM base_trace_hours');
  return { transactions: Number(row!.traced) };
}

export interface IndexCounts {
  indexed: number;
  /** Rows that look-ups still read from the raw table. */
  waiting: number;
}

/** How far the look-up index of each dataset has come. */
export async function countIndexed({ head }: Store): Promise<Record<string, IndexCounts>> {
  const rows = await head.rows<IndexCounts & { dataset: string }>('SELECT * FROM pipeline_indexes', {
    settings: { output_format_json_quote_64bit_integers: 0 },
  });
  return Object.fromEntries(rows.map(({ dataset, ...counts }) => [dataset, counts]));
}

/** The datasets that have any record, of those that a panel or a report can need. */
export async function loadedDatasets({ reader }: Store): Promise<Dataset[]> {
  const rows = await reader.rows<{ dataset: Dataset }>('SELECT dataset FROM base_loaded');
  return rows.map(({ dataset }) => dataset);
}
