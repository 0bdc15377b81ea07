import { pause } from '../support/time.js';
import { isBusy } from './errors.js';
import type { Server } from './server.js';

/**
 * Runs a statement as the only one for `resource` on this server. Every writer gives it the same query id,
 * which ClickHouse will not run twice at once. Such a lock ends with its statement, so unlike a lease it
 * cannot be held by a process that is dead or frozen.
 */
export async function exclusively<T>(
  server: Server,
  resource: string,
  statement: (queryId: string) => Promise<T>,
): Promise<T> {
  for (let delay = 5; ; delay = Math.min(delay * 2, 100)) {
    try {
      return await statement(`weir:${server.database}:${resource}`);
    } catch (error) {
      if (!isBusy(error)) throw error;
      await pause(delay * (0.5 + Math.random()));
    }
  }
}
