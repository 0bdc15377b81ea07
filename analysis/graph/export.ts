import type { Store } from '../../clickhouse/store.js';
import type { S3Options } from '../../support/s3.js';
import { writeOut } from '../destination.js';
import type { Period } from '../period.js';

export interface GraphOptions extends S3Options {
  out: string;
  format: 'parquet' | 'csv';
  period: Period;
}

/** Writes `addresses` and `edges`, streamed from ClickHouse, and returns where. */
export async function exportGraph(store: Store, options: GraphOptions): Promise<string[]> {
  const { out, format, period } = options;
  const sql = (name: string): string => store.sql(`analysis/graph/${name}.sql`);
  return store.head.inSession(async (sessionId) => {
    // The server buffers each result, so that a late failure cannot pass for the end of a file.
    const session = {
      sessionId,
      params: { ...period },
      settings: { wait_end_of_query: 1, session_timeout: '3600' },
    } as const;
    await store.head.run(sql('pairs'), session);
    await store.head.run(sql('ids'), session);
    const written: string[] = [];
    for (const name of ['addresses', 'edges']) {
      const bytes = await store.head.bytes(sql(name), format === 'csv' ? 'CSVWithNames' : 'Parquet', session);
      written.push(await writeOut(out, `${name}.${format}`, bytes, options));
    }
    return written;
  });
}
