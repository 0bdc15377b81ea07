// Turns a batch of calls into the records that are stored: the transfers that took effect, and a mark for each
// transaction whose whole tree was seen. All that it writes is safe to write twice, so it needs no lease.
import { newBatchId, type Effect } from '../write/effect.js';
import type { ShardSession } from '../write/session.js';
import { traceScript, traceSql } from './fragments.js';
import { withPlaces } from './places.js';

const wholeAmong = (calls: string): string => traceScript('whole_trees', { calls: traceSql(calls) });

/** Logs the parts before it reads the log, so that of two writers with parts of one tree, at least one sees both. */
async function joinParts(session: ShardSession, isDryRun: boolean): Promise<void> {
  if ((await session.count('SELECT count() AS rows FROM parts')).rows === 0) return;
  const columns = '{{columns}}, {{origin}}, action, batch';
  if (!isDryRun) await session.run(`INSERT INTO log_calls (${columns}) SELECT ${columns} FROM parts`);
  await session.run(traceScript('join_parts'));
}

/** Leaves the records in `staged`. Those that cannot be stored with this batch go to log_unplaced. */
export async function judgeCalls(
  session: ShardSession,
  isDryRun: boolean,
): Promise<Pick<Effect, 'passed' | 'waiting'>> {
  session.params.batch = newBatchId();
  const whole_staged = wholeAmong(
    '(SELECT *, {{staged_tree}} AS tree FROM staged WHERE NOT {{needs_no_tree}})',
  );
  await session.run(traceScript('gather', { whole_staged }));
  await joinParts(session, isDryRun);
  await session.run(
    traceScript('judge', {
      verdicts: traceScript('verdicts', { calls: 'calls' }),
      whole_logged: wholeAmong(
        '(SELECT * FROM calls WHERE NOT is_whole ORDER BY produced DESC LIMIT 1 BY tree, trace_address)',
      ),
    }),
  );
  const rows = await withPlaces(session, 'judged');
  await session.run(traceScript('restage', { rows }));

  const isLater = "(action != {action:String} OR {{lacks}} != '')";
  const counts = await session.count<'fresh' | 'later' | 'unplaced' | 'undecided' | 'staged'>(
    traceSql(
      `SELECT countIf(is_fresh) AS fresh, countIf(${isLater}) AS later, countIf(is_fresh AND ${isLater}) AS unplaced,
           (SELECT count() FROM verdicts WHERE is_fresh AND NOT is_decided) AS undecided, (SELECT count() FROM staged) AS staged
       FROM ${rows}`,
    ),
  );
  if (counts.later > 0 && !isDryRun) {
    const columns = '{{record}}, {{origin}}, action';
    await session.run(
      traceSql(`INSERT INTO log_unplaced (${columns}) SELECT ${columns} FROM ${rows} WHERE ${isLater}`),
    );
  }
  const passed = Math.max(session.rows - counts.fresh - counts.undecided, 0);
  [session.rows, session.isDistinct] = [counts.staged, false];
  return { passed, waiting: counts.unplaced + counts.undecided };
}
