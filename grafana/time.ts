// How queries cut the range into bars.
import { sql } from './query.js';
import { LAUNCH, TOUCHES_HOUR } from './range.js';

const HOUR = 3600;
const DAY = 24 * HOUR;

/**
 * A bar for each month, with a part for each series. `rows` has a `month`. A month with no rows gets a null, so
 * that it shows as a gap.
 */
export function byMonth(series: string, value: string, rows: string): string {
  // ClickHouse 25.8 can only interpolate a plain column, hence the subquery.
  return sql`
    SELECT * FROM
    (
        SELECT toDateTime(greatest(month, toDate('2015-07-01')), 'UTC') AS time, ${series} AS series, toNullable(${value}) AS value
        FROM ${rows}
        GROUP BY time, series
    )
    ORDER BY time WITH FILL STEP INTERVAL 1 MONTH INTERPOLATE (series)
  `;
}

/** The longest span of data that gets bars of a minute, an hour and a day. Any longer gets months. */
const STEPS = [
  [3 * HOUR, 60],
  [7 * DAY, HOUR],
  [180 * DAY, DAY],
];

/**
 * Declares `span`, which starts with the ends in seconds of the data in the range, and `step`, the seconds in a bar or
 * 0 for a month. `rows` are in the range and have a `time`. They get months unless `isFine`, an aggregate, holds.
 */
export function withGrain(rows: string, isFine = 'true'): string {
  const steps = STEPS.map(([span, step]) => `seconds < ${span}, ${step}`).join(', ');
  // ClickHouse analyses an alias again at each use, so all the work is inside the one scalar.
  return sql`
    WITH
        assumeNotNull((
            SELECT (first, last, toUInt32(multiIf(NOT is_fine, 0, ${steps}, 0)))
            FROM
            (
                SELECT
                    toUInt32(min(time)) AS first, least(intDiv(toUInt32(max(time)), 3600) * 3600 + 3599, 4294967295) AS last,
                    toInt64(last) - greatest(first, ${String(LAUNCH)}) AS seconds, ${isFine} AS is_fine
                FROM ${rows}
            )
        )) AS span,
        span.3 AS step
  `;
}

/** Applies the ends of `span` to a `time` column. After `withGrain`, rows that arrive meanwhile cannot add millions of bars. */
export const IN_SPAN = sql`time BETWEEN toDateTime(span.1) AND toDateTime(span.2)`;

/** The hours that the range touches, and that have transactions. */
export const HOURS = sql`base_hours WHERE transactions != 0 AND ${TOUCHES_HOUR}`;

export const TRANSACTION_GRAIN = withGrain(HOURS);

/** The same from the public view, which is slower by its summing. It is for a panel that reads no other kind. */
export const PUBLIC_GRAIN = withGrain(
  sql`(SELECT hour AS time FROM hourly_transactions) WHERE ${TOUCHES_HOUR}`,
);

export const TOKEN_GRAIN = withGrain(sql`base_token_hours WHERE transfers != 0 AND ${TOUCHES_HOUR}`);

/**
 * A bar for each step, from the first that has `rows` to the last. `sums` aggregates a step's rows, and `shown` are
 * the columns made from those. A step has no rows unless it meets `having`.
 */
export function byStep({
  grain,
  shown,
  sums,
  rows,
  having,
}: Record<'grain' | 'shown' | 'sums' | 'rows', string> & { having?: string }): string {
  return sql`
    ${grain}
    SELECT
        left(toString(if(step = 0, addMonths(toDateTime(0, 'UTC'), bar), toDateTime(bar * step, 'UTC'))), multiIf(step = 0, 7, step = 86400, 10, 16)) AS "Time",
        ${shown}
    FROM
    (
        SELECT
            toInt64(if(step = 0, toRelativeMonthNum(greatest(time, toDateTime(${String(LAUNCH)}, 'UTC'))) - (1970 * 12 + 1), intDiv(greatest(toUInt32(time), ${String(LAUNCH)}), greatest(step, 1)))) AS bar,
            ${sums}
        FROM ${rows}
        GROUP BY bar${having ? ` HAVING ${having}` : ''}
        ORDER BY bar WITH FILL
    )
    ORDER BY bar
  `;
}

/** A bar for each month, of one aggregate of `rows`, which have a `month`. */
export function monthlyBars(value: string, heading: string, rows: string): string {
  return byStep({
    grain: 'WITH 0 AS step',
    shown: `measure AS "${heading}"`,
    sums: `${value} AS measure`,
    rows: `(SELECT *, toDateTime(month, 'UTC') AS time FROM ${rows})`,
  });
}

/** Said of every chart that `byStep` makes. */
export const ABOUT_STEPS =
  'A bar is a minute, an hour, a day or a month (UTC), by how long the data in the range lasts.';
