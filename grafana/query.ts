import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog';
import { fillTemplate, readAsset } from '../support/assets.js';

export const DATASOURCE = { type: 'grafana-clickhouse-datasource', uid: 'weir-clickhouse' };

/**
 * A query from sql/, with each {{name}} replaced by sql/fragments/name.sql. The fragments `in_range` and
 * `time` count the genesis block, whose timestamp is 0, in 2015-07, when it was made.
 */
export function panelSql(name: string): string {
  return fillTemplate(readAsset(`grafana/sql/${name}.sql`), (fragment) =>
    panelSql(`fragments/${fragment}`),
  ).trim();
}

/** A query as the ClickHouse plugin stores it. `format` decides the shape: 0 is a time series, 1 a table. */
export function queryModel(name: string, shape: 'timeseries' | 'table'): object {
  return {
    refId: 'A',
    datasource: DATASOURCE,
    editorType: 'sql',
    rawSql: panelSql(name),
    format: shape === 'timeseries' ? 0 : 1,
    queryType: shape,
    // Without it the plugin takes the query for one of its version 3, and rewrites it.
    pluginVersion: '4.20.0',
  };
}

/** The SDK has no builder for this plugin. */
export function target(name: string, shape: 'timeseries' | 'table'): Builder<Dataquery> {
  return { build: () => ({ ...queryModel(name, shape), _implementsDataqueryVariant: () => undefined }) };
}
