import { definitionOf, hostOf } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import type { Lease } from '../lease.js';
import { newBatchId } from '../effect.js';
import { near } from '../fragments.js';
import { unknownRows } from '../unknown-rows.js';
import type { Workspace } from '../session.js';

// A part is a record that completes another, as a receipt does. Most are new, and need no plan of their own.

/** Whether the staged rows are parts, and records that they may complete are stored. */
export async function mayComplete(spaces: Workspace[]): Promise<boolean> {
  const { store, dataset } = spaces[0]!;
  const host = hostOf(dataset);
  if (host === dataset) return false;
  const query = `SELECT 1 FROM raw_${host} WHERE ${near(store, host, 'staged', definitionOf(dataset).block)} LIMIT 1`;
  return (await inParallel(spaces, (space) => space.select(query))).flat().length > 0;
}

/** Stores the staged parts of which nothing is known, and returns how many. The lease lists them first. */
export async function storeNewParts(lease: Lease, spaces: Workspace[]): Promise<number> {
  const counts = await inParallel(spaces, async (space) => {
    if (space.rows === 0) return 0;
    space.params.batch = newBatchId();
    const rows = unknownRows(space, { related_keys: '', may_insert: 'true' });
    await space.run(`CREATE TEMPORARY TABLE fresh ENGINE = Memory AS ${rows}`);
    return (await space.count('SELECT count() AS rows FROM fresh')).rows!;
  });
  const filled = spaces.filter((_, shard) => counts[shard]! > 0);
  lease.hasPending ||= filled.length > 0;
  for (const statement of [
    "INSERT INTO log_pending SELECT {intent:String}, '{{dataset}}', {{key_hash}}, {{block}}, 0 FROM fresh",
    'INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, batch) SELECT * FROM fresh',
  ])
    await inParallel(filled, (space) => space.write(lease, `${statement} WHERE {{intent_is_open}}`));
  return counts.reduce((sum, count) => sum + count);
}
