import { keysOf, mapColumns, missingFields } from '../../decode/layouts/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import type { Layout } from '../../decode/layouts/layouts.js';
import { WeirError } from '../../support/errors.js';
import { truncate } from '../../support/text.js';
import { adviceForLacked, hintedMaps } from '../advice.js';
import type { ReadContext } from '../chunk.js';

/** The explorers of other chains write Etherscan's and Blockscout's layouts, with their own coin in brackets. */
const COIN_COLUMN = /^value(?:_in|_out)? ?\((?!usd|eur|eth)(\w+)\)$/i;

export const TIME_FLAGS =
  'Load their blocks first or in the same command, name a blocks file with --block-times SOURCE, or give every row one time with --timestamp TIME.';

/** The fields that a source with these columns lacks, and that cannot come from elsewhere. */
export function lackedFields(layout: Layout, columns: string[], context: ReadContext): string[] {
  const { time, block, bestEffort, surrogateKey } = definitionOf(layout.dataset);
  const missing = missingFields(layout, mapColumns(layout, columns, context));
  // A time and a block's number can each be found from the other.
  return missing.filter((name) =>
    name === time
      ? !(bestEffort ?? context.timeOf ?? context.findTimes)
      : !(name === block && surrogateKey && !missing.includes(time!)),
  );
}

/**
 * Stops with one message where every row would be refused or misread for the same cause. `nested` are the paths in and
 * around a JSON record.
 */
export function requireColumns(
  layout: Layout,
  columns: string[],
  context: ReadContext,
  { optional = [], nested = [] }: { optional?: string[]; nested?: string[] } = {},
): void {
  const { dataset } = layout;
  const mapping = mapColumns(layout, columns, context);
  const { time, amounts = [], warnIfMissing = {} } = definitionOf(dataset);
  const missing = lackedFields(layout, columns, context).filter((name) => !optional.includes(name));
  const holds = `${context.source} holds ${dataset}`;
  const unread = [...columns.filter((_, index) => !mapping.used.has(index)), ...nested];
  if (missing.length === 1 && missing[0] === time) {
    const advice = `${hintedMaps(missing, unread)} ${TIME_FLAGS}`.trimStart();
    throw new WeirError(`${holds} with no timestamp, so their month is unknown.`, advice);
  }
  const coin = columns.map((name) => COIN_COLUMN.exec(name)).find(Boolean);
  if (coin && missing.includes(amounts[0]!)) {
    throw new WeirError(
      `${holds} of another chain: its column ${coin[0]} is in ${coin[1]}, not Ether.`,
      'To read that as Ether, write ETH in its place in the header, and load it into a --data-dir of its own.',
    );
  }
  if (missing.length > 0) {
    throw new WeirError(
      `${holds} with no ${missing.join(', ')}. Its columns are: ${truncate(columns.join(', '), 300)}.`,
      adviceForLacked(
        missing,
        unread,
        time && !mapping.found.has(time) && !missing.includes(time) ? [time] : [],
      ),
    );
  }
  const keys = keysOf(columns, context.map);
  const doubled = [...mapping.used].find((index) => keys.lastIndexOf(keys[index]!) !== index);
  if (doubled !== undefined) {
    throw new WeirError(
      `${context.source} has two columns named ${columns[doubled]}.`,
      'Rename or remove the wrong one.',
    );
  }
  for (const [field, caution] of Object.entries(warnIfMissing))
    if (!mapping.found.has(field)) context.warn(`${holds} with no ${field}. ${caution}`);
}
