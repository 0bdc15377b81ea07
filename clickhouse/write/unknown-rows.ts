import type { Fragments } from './fragments.js';
import { script, type ShardSession } from './session.js';

/** The query for the staged rows of records that are neither stored nor in the history. */
export function unknownRows(session: ShardSession, more?: Fragments): string {
  const once = session.isDistinct ? '' : session.sql('LIMIT 1 BY {{key}}');
  return session.sql(script('unknown_rows'), { once, ...more });
}
