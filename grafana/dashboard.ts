import * as sdk from '@grafana/grafana-foundation-sdk/dashboard';
import type { Note, WeirPanel } from './panels.js';
import { DATASOURCE, sql } from './query.js';

export type VariableSpec = { name: string; label: string } & (
  | { /** Gives its choices: values, and perhaps their labels. */ query: string }
  | { /** Says what to type. */ prompt: string }
);

export interface DashboardSpec {
  /** Its file's name, and with `weir-` before it, its uid. */
  name: string;
  title: string;
  description: string;
  /** The start of the default range. By default it is the start of Ethereum. */
  from?: string;
  /** Whether it is reached by a click on what it is about, and is left out of the menu. */
  unlisted?: boolean;
  variables?: VariableSpec[];
  /** In reading order. */
  panels: WeirPanel[];
}

/** Marks the demo on every page. */
const ORIGIN: Note = {
  name: 'data',
  label: 'Data',
  query: sql`SELECT if(synthetic, 'Synthetic', 'Your data') AS "Data" FROM store_info`,
};

function variableOf(spec: VariableSpec): sdk.QueryVariableBuilder | sdk.TextBoxVariableBuilder {
  const { name, label } = spec;
  if ('prompt' in spec)
    return new sdk.TextBoxVariableBuilder(name).label(label).description(spec.prompt).defaultValue('');
  return new sdk.QueryVariableBuilder(name)
    .label(label)
    .datasource(DATASOURCE)
    .query(spec.query)
    .refresh(sdk.VariableRefresh.OnTimeRangeChanged);
}

/** What the viewer reads, and Grafana passes over. */
interface ForViewer {
  position: number;
  /** The variable that is typed, and that the page is about. */
  subject?: string;
  /** The variables that are notes, and no choice. */
  notes: string[];
}

/** `position` orders the dashboards in the viewer. */
export function buildDashboard(spec: DashboardSpec, position: number): sdk.Dashboard & ForViewer {
  const others = new sdk.DashboardLinkBuilder('weir')
    .type(sdk.DashboardLinkType.Dashboards)
    .tags(['weir'])
    .build();
  // The SDK's default would hide the links in a menu.
  delete others.placement;
  const subject = spec.variables?.find((each) => 'prompt' in each)?.name;
  const notes = [...new Set(spec.panels.flatMap(({ counts }) => counts ?? [])), ORIGIN];
  const pages = spec.panels.flatMap(({ paging, title }) =>
    paging
      ? {
          name: paging.variable,
          label: `Page of “${title}”`,
          prompt: `From 1, with ${paging.rows} rows each`,
        }
      : [],
  );
  const variables = [...(spec.variables ?? []), ...pages, ...notes];
  const dashboard = new sdk.DashboardBuilder(spec.title)
    .uid(`weir-${spec.name}`)
    .description(spec.description)
    .tags([spec.unlisted ? 'weir-unlisted' : 'weir'])
    .timezone('utc')
    .time({ from: spec.from ?? '2015-07-01T00:00:00.000Z', to: 'now' })
    // A page about one thing reads rows, where the others read sums.
    .refresh(spec.unlisted || subject ? '1m' : '5s')
    .link({ build: () => others });
  for (const variable of variables) dashboard.withVariable(variableOf(variable));
  // The builder writes each panel's place into it.
  for (const panel of spec.panels)
    dashboard.withPanel({ build: () => ({ ...panel, gridPos: { ...panel.gridPos! } }) });
  return { ...dashboard.build(), position, subject, notes: notes.map(({ name }) => name) };
}
