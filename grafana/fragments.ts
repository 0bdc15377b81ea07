// SQL that several dashboards share. The genesis block, whose timestamp is 0, counts in 2015-07, when it was made.
import { sql } from './query.js';

/** Applies the time range to a `month` column. A month that the range touches counts whole. */
export const IN_RANGE = sql`
  greatest(month, toDate('2015-07-01')) BETWEEN toStartOfMonth(toTimeZone($__fromTime, 'UTC')) AND toDate($__toTime, 'UTC')
`;

/** A `month` column as the time of a series. */
export const MONTH_AS_TIME = sql`toDateTime(greatest(month, toDate('2015-07-01')), 'UTC') AS time`;

/** The latest sample of each partition in the range. */
export const LATEST_OFFSETS = sql`
  SELECT
      topic, partition, argMax(o.committed_offset, time) AS committed, argMax(o.end_offset, time) AS end,
      argMax(o.lag, time) AS lag
  FROM pipeline_offsets AS o
  WHERE $__timeFilter(time)
  GROUP BY topic, partition
`;

/** Of summary_tokens' rows, in a group with one `scale`: their exact sum, converted for display. */
export const TOKEN_AMOUNT = sql`(toFloat64(sum(high)) * pow(2, 128) + toFloat64(sum(low))) / pow(10, any(scale))`;

/** Said of every panel with a token's amount or symbol. */
export const ABOUT_TOKENS =
  'Amounts are in whole tokens where the decimals are known, and otherwise raw. Anyone can take any symbol, so go by the address.';
