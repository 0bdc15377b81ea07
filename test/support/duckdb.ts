import { DuckDBInstance } from '@duckdb/node-api';

/** Runs SQL in DuckDB, as an independent reader and writer of files. Wide numbers come back as text. */
export async function duckdb(sql: string): Promise<Record<string, unknown>[]> {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  try {
    return (await (await instance.connect()).runAndReadAll(sql)).getRowObjectsJson();
  } finally {
    instance.closeSync();
  }
}
