// What a page says of the few addresses and tokens that it shows. Only those are looked up, however long the lists are.
import { bytesOf, printable } from './fragments.js';
import { sql } from './query.js';

/**
 * Declares `shown`: these `columns` of `rows`, a query with few rows. ClickHouse runs a named subquery again at each
 * use, but a scalar only once, so the rows pass through one.
 */
export function withShown(columns: string, rows: string): string {
  const unpacked = columns.split(', ').map((name, at) => `packed.${at + 1} AS ${name}`);
  return sql`
    WITH shown AS
    (
        SELECT ${unpacked.join(', ')}
        FROM (SELECT arrayJoin((SELECT groupArray(tuple(${columns})) FROM (${rows}))) AS packed)
    )
  `;
}

/** `namesOf` gives a query for each `address` and its `name`, from the condition that an address is shown. */
function withNamesFrom(
  columns: string,
  rows: string,
  addresses: string[],
  namesOf: (isShown: string) => string,
): string {
  const isShown = `address GLOBAL IN (SELECT ${bytesOf(`ifNull(arrayJoin([${addresses.join(', ')}]), '')`)} FROM shown)`;
  return sql`
    ${withShown(columns, rows)},
    (SELECT CAST(groupArray((substring(l.address, 1), ${printable('l.name')})), 'Map(String, String)') FROM ${namesOf(isShown)}) AS names
  `;
}

/** As `withShown`, and `names`: the labels of the `addresses`, which are hex text made from those columns. */
export function withNames(columns: string, rows: string, ...addresses: string[]): string {
  return withNamesFrom(columns, rows, addresses, (isShown) => `base_labels AS l WHERE l.${isShown}`);
}

/** The same, with a mark in the name of each address that a scam list has. */
export function withParties(columns: string, rows: string, ...addresses: string[]): string {
  // Each table has the condition itself. Pushed down through the union, it goes wrong on shards that have no cluster.
  const namesOf = (isShown: string): string => sql`
    (
        SELECT address, trimRight(if(max(is_listed), '⚠ scam ', '') || max(given)) AS name
        FROM
        (
            SELECT address, name AS given, false AS is_listed FROM base_labels WHERE ${isShown}
            UNION ALL
            SELECT address, '', true FROM base_listed WHERE ${isShown}
        )
        GROUP BY address
    ) AS l
  `;
  return withNamesFrom(columns, rows, addresses, namesOf);
}

/** After `withNames`: the name of an address's label, or ''. */
export const nameOf = (hex: string): string => `names[unhex(substring(ifNull(${hex}, ''), 3))]`;

/** After `withNames`, two columns: an address, and its label's name. */
export const named = (hex: string, heading: string, nameHeading = 'Name'): string =>
  `${hex} AS "${heading}", ${nameOf(hex)} AS "${nameHeading}"`;

/** `shown`, which has a `token`, with what is known of each. */
export const SHOWN_TOKENS = sql`
  shown LEFT JOIN
  (
      SELECT token, label, standard, is_nft, scale, unit FROM base_token_units WHERE token GLOBAL IN (SELECT token FROM shown)
  ) AS t USING (token)
`;

/** Of a row of base_token_units beside some `transfers` and their `raw_amount`: the amount in its `unit`. */
export const SHOWN_AMOUNT = sql`if(is_nft, toFloat64(transfers), raw_amount / pow(10, scale))`;
