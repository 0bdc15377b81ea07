import type { ShardSession } from '../write/session.js';
import { traceScript, traceSql } from './fragments.js';

const LOOKUPS: Record<string, string> = {
  time: 'places_by_block',
  block: 'places_by_hash',
  hash: 'places_by_index',
};

/**
 * Returns a table that has the traces of the temporary table `rows`, with the times, blocks and hashes that the stored
 * blocks and transactions can give them.
 */
export async function withPlaces(session: ShardSession, rows: string): Promise<string> {
  const lacked = await session.select<{ lacks: string }>(
    traceSql(`SELECT DISTINCT {{lacks}} AS lacks FROM ${rows} WHERE lacks != ''`),
  );
  if (lacked.length === 0) return rows;
  const places = lacked
    .map(({ lacks }) => `(\n${traceScript(LOOKUPS[lacks]!, { rows })})`)
    .join(' UNION ALL ');
  await session.run(
    `CREATE TEMPORARY TABLE placed ENGINE = Memory AS\n${traceScript('place', { rows, places })}`,
  );
  return 'placed';
}
