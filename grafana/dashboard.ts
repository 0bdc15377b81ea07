import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import * as sdk from '@grafana/grafana-foundation-sdk/dashboard';
import { stat } from './panels.js';
import { DATASOURCE, sql } from './query.js';

export interface DashboardSpec {
  /** Its file's name, and with `weir-` before it, its uid. */
  name: string;
  title: string;
  description: string;
  /** The start of the default range. By default it is the start of Ethereum. */
  from?: string;
  /** Each takes its choices from its query. */
  variables?: { name: string; label: string; query: string }[];
  /** In reading order. The first row leaves 4 columns for the panel that says whose data this is. */
  panels: Builder<sdk.Panel>[];
}

/** `position` orders the dashboards in the viewer. */
export function buildDashboard(spec: DashboardSpec, position: number): sdk.Dashboard & { position: number } {
  const others = new sdk.DashboardLinkBuilder('weir').type(sdk.DashboardLinkType.Dashboards).tags(['weir']);
  const dashboard = new sdk.DashboardBuilder(spec.title)
    .uid(`weir-${spec.name}`)
    .description(spec.description)
    .tags(['weir'])
    .timezone('utc')
    .time({ from: spec.from ?? '2015-07-01T00:00:00.000Z', to: 'now' })
    .refresh('5s')
    .link(others);
  for (const { name, label, query } of spec.variables ?? []) {
    const variable = new sdk.QueryVariableBuilder(name).label(label).datasource(DATASOURCE).query(query);
    dashboard.withVariable(variable.refresh(sdk.VariableRefresh.OnTimeRangeChanged));
  }
  const origin = stat({
    title: 'Whose data is this?',
    description:
      'The demo is a synthetic chain with invented addresses and scams, kept in a database of its own.',
    query: sql`SELECT if(synthetic, 'Synthetic', 'Your data') AS "Data" FROM store_info`,
    unit: 'text',
    width: 4,
  });
  for (const [index, panel] of [origin, ...spec.panels].entries()) {
    dashboard.withPanel({ build: () => ({ ...panel.build(), id: index + 1 }) });
  }
  return { ...dashboard.build(), position };
}
