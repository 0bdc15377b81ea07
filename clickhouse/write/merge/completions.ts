import { definitionOf, parentOf } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import type { Lease } from '../lease.js';
import { newBatchId } from '../effect.js';
import { near } from '../fragments.js';
import { unknownRows } from '../unknown-rows.js';
import type { ShardSession } from '../session.js';

// A completion is a record that completes another, as a receipt does. Most are new, and need no plan of their own.

/** Whether the staged rows are completions, and records that they may complete are stored. */
export async function mayComplete(sessions: ShardSession[]): Promise<boolean> {
  const { store, dataset } = sessions[0]!;
  const parent = parentOf(dataset);
  if (parent === dataset) return false;
  const query = `SELECT 1 FROM raw_${parent} WHERE ${near(store, parent, 'staged', definitionOf(dataset).block)} LIMIT 1`;
  return (await inParallel(sessions, (session) => session.select(query))).flat().length > 0;
}

/** Stores the staged completions of which nothing is known, and returns how many. The lease lists them first. */
export async function storeNewCompletions(lease: Lease, sessions: ShardSession[]): Promise<number> {
  const counts = await inParallel(sessions, async (session) => {
    if (session.rows === 0) return 0;
    session.params.batch = newBatchId();
    const rows = unknownRows(session, { related_keys: '', may_insert: 'true' });
    await session.run(`CREATE TEMPORARY TABLE fresh ENGINE = Memory AS ${rows}`);
    return (await session.count('SELECT count() AS rows FROM fresh')).rows!;
  });
  const filled = sessions.filter((_, shard) => counts[shard]! > 0);
  lease.hasPending ||= filled.length > 0;
  for (const statement of [
    "INSERT INTO log_pending SELECT {intent:String}, '{{dataset}}', {{key_hash}}, {{block}}, 0 FROM fresh",
    'INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, batch) SELECT * FROM fresh',
  ])
    await inParallel(filled, (session) => session.write(lease, `${statement} WHERE {{intent_is_open}}`));
  return counts.reduce((sum, count) => sum + count);
}
