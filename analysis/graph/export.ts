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
  const files = {
    addresses: "SELECT '0x' || lower(hex(account)) AS address, number AS id FROM graph_ids ORDER BY account",
    edges: store.sql('analysis/graph/edges.sql'),
  };
  return store.head.inSession(async (sessionId) => {
    // The server buffers each result, so that a late failure cannot pass for the end of a file.
    const session = {
      sessionId,
      params: { ...period },
      settings: { wait_end_of_query: 1, session_timeout: '3600' },
    } as const;
    await store.head.run(store.sql('analysis/graph/pairs.sql'), session);
    await store.head.run(
      `CREATE TEMPORARY TABLE graph_ids ENGINE = MergeTree ORDER BY account AS
       SELECT account, toInt64(row_number() OVER (ORDER BY account ROWS UNBOUNDED PRECEDING)) AS number
       FROM (SELECT arrayJoin([low, high]) AS account FROM graph_pairs GROUP BY account)`,
      session,
    );
    const written: string[] = [];
    for (const [name, query] of Object.entries(files)) {
      const bytes = await store.head.bytes(query, format === 'csv' ? 'CSVWithNames' : 'Parquet', session);
      written.push(await writeOut(out, `${name}.${format}`, bytes, options));
    }
    return written;
  });
}
