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
