// Processes that start together migrate one after another. A later migration drops what an earlier one made, so one
// that ran behind another would bring back a view whose table has gone, and break inserts until it had caught up.
import { randomUUID } from 'node:crypto';
import { pause } from '../../support/time.js';
import { exclusively } from '../exclusive.js';
import type { Server } from '../server.js';
import { readMeta } from './meta.js';

/** A holder that has not renewed its turn for this long is taken for dead. */
const TURN_SECONDS = 8;
const RENEW_MS = 1500;
const POLL_MS = 200;

/** Gives `owner` the turn for `seconds`, unless another has it. */
function claim(server: Server, owner: string, seconds: number): Promise<void> {
  const statement = `INSERT INTO log_meta
    SELECT 'migrating', {owner:String} || ' ' || toString(toUInt32(now()) + {seconds:UInt32})
    WHERE (SELECT count() FROM log_meta FINAL
           WHERE key = 'migrating' AND NOT startsWith(value, {owner:String})
               AND toUInt32OrZero(splitByChar(' ', value)[2]) > toUInt32(now())) = 0`;
  return exclusively(server, 'migrating', (queryId) =>
    server.run(statement, { queryId, params: { owner, seconds } }),
  );
}

/** Runs `work` once no other process is migrating. The server must have `log_meta`. */
export async function inMigrationTurn<T>(server: Server, work: () => Promise<T>): Promise<T> {
  const owner = randomUUID();
  while ((await claim(server, owner, TURN_SECONDS), !(await readMeta(server)).migrating?.startsWith(owner)))
    await pause(POLL_MS);
  const done = new AbortController();
  const renewing = (async () => {
    // A fault of the server is the work's to report.
    while ((await pause(RENEW_MS, done.signal), !done.signal.aborted))
      await claim(server, owner, TURN_SECONDS).catch(() => undefined);
    await claim(server, owner, 0).catch(() => undefined);
  })();
  try {
    return await work();
  } finally {
    done.abort();
    await renewing;
  }
}
