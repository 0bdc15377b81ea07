// What the panels with dollars share. clickhouse/views/17_dollars.sql explains a price and a worth.
import { ether } from './fragments.js';
import type { Empty } from './panels.js';
import { sql } from './query.js';

/** With no prices, the viewer leaves the panel out. */
export const withPrices = (otherwise: string): Empty => ({
  needs: [],
  unless: [
    {
      query: 'SELECT 1 FROM base_has_prices WHERE NOT has_prices',
      says: 'No prices are loaded',
      hides: true,
    },
  ],
  otherwise,
});

/** `rows` have a `time` and `wei`. Each gets its day's `price`, or 0. With no prices at all, there are no rows. */
export const priced = (rows: string): string => sql`
  (SELECT *, toDate(time) AS day FROM ${rows}) AS r LEFT JOIN base_prices AS p USING (day)
  WHERE (SELECT has_prices FROM base_has_prices)
`;

const E18 = `toUInt256('${10n ** 18n}')`;
/** In two parts, since a float of the whole worth would make 90 dollars 89.99999999999999. */
const WORTH = `toFloat64(intDiv(sum(wei * price), ${E18})) / 1e18 + toFloat64(sum(wei * price) % ${E18}) / 1e36`;

/** Aggregates of those rows, converted for display. Ether with no price at all is a null, and not 0 dollars. */
export const DOLLARS = `if(sumIf(wei, price != 0) = 0 AND sum(wei) != 0, NULL, ${WORTH})`;
export const UNPRICED = ether('sumIf(wei, price = 0)');

export const ABOUT_DOLLARS =
  "Each UTC day's exact Ether times that day's price. Ether on a day with no price is in no sum of dollars.";
