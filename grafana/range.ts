// How queries keep to the time range. The genesis block, whose timestamp is 0, counts at the start of 2015-07, the month
// in which it was made.
//
// A range is exact to the second. Sums by hour or month serve for the periods that it has whole, and rows for its edges.
import { sql } from './query.js';

/** 2015-07-01, in Unix seconds. */
export const LAUNCH = 1_435_708_800;

const FROM = `if($__fromTime <= ${LAUNCH} AND $__toTime >= ${LAUNCH}, 0, toUInt32($__fromTime))`;
/** A range that ends now has all that is stored of its last hour and month. It is asked for a moment before it is answered. */
const IS_OPEN = '$__toTime >= now() - 60';
const TO = `if(${IS_OPEN}, 4294967295, toUInt32($__toTime))`;
/** A condition that starts with this is settled before any row is read, over the range that every page opens with. */
const IS_ALL_TIME = `($__fromTime <= ${LAUNCH} AND ${IS_OPEN})`;

const utc = (seconds: string): string => `toDateTime(least(${seconds}, 4294967295), 'UTC')`;

/** Applies the range to a column of times. */
export const inRange = (column: string): string =>
  `(${IS_ALL_TIME} OR ${column} >= ${FROM} AND ${column} <= ${TO})`;

export const IN_RANGE = inRange('time');

const FIRST_HOUR = utc(`intDiv(${FROM}, 3600) * 3600`);
const FIRST_WHOLE_HOUR = utc(`intDiv(${FROM} + 3599, 3600) * 3600`);
const AFTER_WHOLE_HOURS = utc(`intDiv(${TO} + 1, 3600) * 3600`);

/** For a `time` that starts an hour: the range touches that hour. */
export const TOUCHES_HOUR = `time >= ${FIRST_HOUR} AND time <= ${utc(TO)}`;

/** For a `time`: the range has all of its hour. */
export const IN_WHOLE_HOURS = `(${IS_ALL_TIME} OR time >= ${FIRST_WHOLE_HOUR} AND time < ${AFTER_WHOLE_HOURS})`;

const monthOf = (seconds: string): string => `toStartOfMonth(${utc(seconds)})`;

/** The first month that the range has whole, and the one after the last. */
const FIRST_WHOLE = `if(${FROM} = 0, toDate(0), addMonths(${monthOf(`greatest(${FROM}, 1) - 1`)}, 1))`;
const AFTER_WHOLE = monthOf(`${TO} + 1`);

/** For a `month`: the range touches it. */
export const IN_MONTHS = `month >= ${monthOf(FROM)} AND month <= ${monthOf(TO)}`;

/** For a `month`: the range has all of it. */
export const IN_WHOLE_MONTHS = `(month >= ${FIRST_WHOLE} AND month < ${AFTER_WHOLE})`;

/** For a `time`: it is in the range, and the range has only a part of its month. */
export const IN_PART_MONTHS = `NOT ${IS_ALL_TIME} AND ${IN_RANGE} AND (time < toDateTime(${FIRST_WHOLE}, 'UTC') OR time >= toDateTime(${AFTER_WHOLE}, 'UTC'))`;

/** For rows with a `first_seen` and a `last_seen`. */
export const ACTIVE_IN_RANGE = `last_seen >= ${utc(FROM)} AND first_seen <= ${utc(TO)}`;

/** The parts of those conditions that depend on the range alone. The SQL page shows their values instead. */
export const RANGE_CONSTANTS = {
  conditions: [IS_ALL_TIME],
  times: [FROM, TO, utc(FROM), utc(TO), FIRST_HOUR, FIRST_WHOLE_HOUR, AFTER_WHOLE_HOURS],
  months: [FIRST_WHOLE, AFTER_WHOLE, monthOf(FROM), monthOf(TO)],
};

/**
 * A query that says what a panel of monthly sums counts: `The range`, or `All of 2018-03 to 2018-05`. The viewer shows
 * the second on the panel. The panel keeps to the range unless `isMonthly`.
 */
export function monthsCounted(isMonthly = 'true'): string {
  return sql`
    SELECT if(
        NOT (${isMonthly}) OR ((${FROM} = 0 OR ${utc(FROM)} = toDateTime(first, 'UTC')) AND (${IS_OPEN} OR ${AFTER_WHOLE} != last)),
        'The range',
        'All of ' || formatDateTime(first, '%Y-%m') || multiIf(${IS_OPEN}, ' and later', first = last, '', ' to ' || formatDateTime(last, '%Y-%m'))
    ) AS "Counted"
    FROM (SELECT ${monthOf(`if(${FROM} = 0, ${LAUNCH}, ${FROM})`)} AS first, ${monthOf(TO)} AS last)
  `;
}
