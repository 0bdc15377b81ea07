// SQL that several dashboards share. The genesis block, whose timestamp is 0, counts in 2015-07, when it was made.
import { sql } from './query.js';

/** Applies the time range to a `month` column. A month that the range touches counts whole. */
export const IN_RANGE = sql`
  greatest(month, toDate('2015-07-01')) BETWEEN toStartOfMonth(toTimeZone($__fromTime, 'UTC')) AND toDate($__toTime, 'UTC')
`;

/** Of summary_contract_kinds in the range: the rows that count each contract once, in its first month there. */
export const FIRST_IN_RANGE = sql`
  previous IS NULL OR greatest(previous, toDate('2015-07-01')) < toStartOfMonth(toTimeZone($__fromTime, 'UTC'))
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

/** Contracts by the Ether that they received in the range. Only the first 100 are sure to be right. */
export const TOP_CONTRACTS = sql`
  SELECT address_bytes, sum(received_wei) AS wei
  FROM summary_top_contracts
  WHERE ${IN_RANGE}
  GROUP BY address_bytes
  ORDER BY wei DESC, address_bytes
`;
