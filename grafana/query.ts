import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog';

export const DATASOURCE = { type: 'grafana-clickhouse-datasource', uid: 'weir-clickhouse' };

/** A query, written in the indentation of the code around it. What it interpolates is SQL, never users' text. */
export function sql(parts: TemplateStringsArray, ...fragments: string[]): string {
  const indent = /^\n */.exec(parts[0]!)?.[0] ?? '\n';
  return parts
    .map((part, index) => part.replaceAll(indent, '\n') + (fragments[index] ?? ''))
    .join('')
    .trim();
}

/**
 * The value of a dashboard's variable, as an SQL string. Grafana's own SQL quoting leaves a backslash as it is,
 * with which a value could end its string. Percent-encoding leaves nothing that SQL reads.
 */
export function chosen(variable: string): string {
  return `decodeURLComponent('\${${variable}:percentencode}')`;
}

/**
 * This many hex digits in lower case, from what was typed into a variable. They may be in quotes or in an explorer's URL,
 * and have characters that are not seen. Any other text gives ''.
 */
function typedDigits(variable: string, digits: number): string {
  const seen = String.raw`lower(replaceRegexpAll(${chosen(variable)}, '\\p{Cf}', ''))`;
  return `extract(${seen}, '(?:^|[^0-9a-z])(?:0x)?([0-9a-f]{${digits}})(?:[^0-9a-z]|$)')`;
}

/** Those digits after 0x. */
export const typedHex = (variable: string, digits: number): string =>
  `('0x' || ${typedDigits(variable, digits)})`;

/** The bytes of a typed address. Other text gives a null, since '' would pass for the zero address. */
export const typedAddress = (variable: string): string => `unhex(nullIf(${typedDigits(variable, 40)}, ''))`;

/** A query as the ClickHouse plugin stores it. `format` decides the shape: 0 is a time series, 1 a table. */
export function queryModel(rawSql: string, shape: 'timeseries' | 'table', refId = 'A'): object {
  return {
    refId,
    datasource: DATASOURCE,
    editorType: 'sql',
    rawSql,
    format: shape === 'timeseries' ? 0 : 1,
    queryType: shape,
    // Without it the plugin takes the query for one of its version 3, and rewrites it.
    pluginVersion: '4.20.0',
  };
}

/** The SDK has no builder for this plugin. */
export function target(rawSql: string, shape: 'timeseries' | 'table', refId?: string): Builder<Dataquery> {
  return {
    build: () => ({ ...queryModel(rawSql, shape, refId), _implementsDataqueryVariant: () => undefined }),
  };
}

/**
 * The `choices` of a variable, each a `choice` and its `text`, and then the variable's own value if it `matches` and is not
 * among them. At each refresh Grafana swaps any other value, such as one from a link, for the first choice.
 */
export function keepingChosen(variable: string, matches: string, choices: string): string {
  return sql`
    SELECT choice, argMin(label, place) AS text
    FROM
    (
        SELECT choice, text AS label, rowNumberInAllBlocks() AS place FROM (${choices})
        UNION ALL
        SELECT ${chosen(variable)} AS own, own, 1000000 WHERE match(own, '^${matches}$')
    )
    GROUP BY choice
    ORDER BY min(place)
  `;
}
