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

/** The value of a dashboard's variable, which Grafana quotes as a string. */
export function chosen(variable: string): string {
  return `\${${variable}:sqlstring}`;
}

/** A query as the ClickHouse plugin stores it. `format` decides the shape: 0 is a time series, 1 a table. */
export function queryModel(rawSql: string, shape: 'timeseries' | 'table'): object {
  return {
    refId: 'A',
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
export function target(rawSql: string, shape: 'timeseries' | 'table'): Builder<Dataquery> {
  return { build: () => ({ ...queryModel(rawSql, shape), _implementsDataqueryVariant: () => undefined }) };
}
