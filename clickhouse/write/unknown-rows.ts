import { inParallel } from '../../support/parallel.js';
import { newBatchId } from './effect.js';
import type { Fragments } from './fragments.js';
import type { Lease } from './lease.js';
import { script, type ShardSession } from './session.js';

/** The query for the staged rows of records that are neither stored nor in the history. */
export function unknownRows(session: ShardSession, more?: Fragments): string {
  const once = session.isDistinct ? '' : session.sql('LIMIT 1 BY {{key}}');
  return session.sql(script('unknown_rows'), { once, ...more });
}

/** The same, with what their stored completions add, and then the columns `borrowed` and `joined`. */
export function completedRows(session: ShardSession): string {
  return session.sql(script('completed_rows'), { unknown_rows: unknownRows(session, { related_keys: '' }) });
}

/** Stores the unknown rows under a lease, which lists them first, and returns how many. They need no plan of their own. */
export async function storeUnknown(lease: Lease, sessions: ShardSession[]): Promise<number> {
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
    `INSERT INTO log_pending (intent, target, key, block)
     SELECT {intent:String}, '{{dataset}}', {{key_hash}}, {{block}} FROM fresh`,
    'INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, batch) SELECT * FROM fresh',
  ])
    await inParallel(filled, (session) => session.write(lease, `${statement} WHERE {{intent_is_open}}`));
  return counts.reduce((sum, count) => sum + count);
}
