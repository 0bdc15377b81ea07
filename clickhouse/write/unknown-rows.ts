import type { Fragments } from './fragments.js';
import { script, type Workspace } from './session.js';

/** The query for the staged rows of records that are neither stored nor in the history. */
export function unknownRows(space: Workspace, more?: Fragments): string {
  const once = space.isDistinct ? '' : space.sql('LIMIT 1 BY {{key}}');
  return space.sql(script('unknown_rows'), { once, ...more });
}
