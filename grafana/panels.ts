import { PanelBuilder as BarChartBuilder } from '@grafana/grafana-foundation-sdk/barchart';
import * as common from '@grafana/grafana-foundation-sdk/common';
import { FieldColorBuilder, FieldColorModeId, type Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as NodeGraphBuilder } from '@grafana/grafana-foundation-sdk/nodegraph';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeSeriesBuilder } from '@grafana/grafana-foundation-sdk/timeseries';
import type { Dataset } from '../schemas/datasets/index.js';
import { BLANKS, DISPLAYS, type Display, type Shown } from './fields.js';
import { LAST_PAGE, PAGE_ROWS } from './paging.js';
import { DATASOURCE, target } from './query.js';
import { monthsCounted } from './range.js';

/** A reason for having no rows, which holds if its query gives a row. */
export interface Cause {
  query: string;
  /** A sentence with no full stop. */
  says: string;
  /** The viewer then leaves the panel out, since it is about something that the data does not have at all. */
  hides?: boolean;
}

/** A variable with one choice, which says something of the page. No query uses it. */
export interface Note {
  name: string;
  label: string;
  query: string;
}

/** For the panels that read sums by month. */
export const MONTHS: Note = { name: 'months', label: 'Monthly sums count', query: monthsCounted() };

/** Why a panel can have no rows. */
export interface Empty {
  /** The datasets that it is made from. The one that is most often missing is last. */
  needs: Dataset[];
  /** The first that holds is the reason. */
  unless?: Cause[];
  /** What is the case when those are loaded, and none of these holds: a sentence with no full stop. */
  otherwise: string;
}

export const NO_BLOCKS: Empty = { needs: ['blocks'], otherwise: 'There are no blocks in this range' };
export const NO_CALLS: Empty = {
  needs: ['transactions', 'contracts'],
  otherwise: 'No contract was called in this range',
};

export interface PanelSpec {
  /** Links and embedded panels name it by this, so it is never changed or used again. */
  id: number;
  title: string;
  /** Says how it is computed. */
  description: string;
  query: string;
  /** In Grafana's grid, which is 24 wide. A table of ten rows needs a height of 12. */
  size: [width: number, height: number];
  empty: Empty;
  /** Says which months it counts, where it cannot keep to the range. */
  counts?: Note;
}

/** The viewer reads these, which Grafana passes over. */
export type WeirPanel = Panel & {
  empty: Empty;
  counts?: Note;
  paging?: { variable: string; rows: number; last: number };
};

type AnyBuilder = StatBuilder | TableBuilder | TimeSeriesBuilder | BarChartBuilder | NodeGraphBuilder;

/** Grafana has one text for an empty panel, whatever the cause. */
function emptyText({ needs, unless = [], otherwise }: Empty): string {
  const unloaded = needs.slice(-1).map((dataset) => `No ${dataset.replace('_', ' ')} are loaded`);
  return [...unloaded, ...unless.map(({ says }) => says), otherwise]
    .map((text, index) => (index > 0 ? text[0]!.toLowerCase() + text.slice(1) : text))
    .join(', or ');
}

function built(
  panel: AnyBuilder,
  { id, title, description, size, empty, counts }: Omit<PanelSpec, 'query'>,
): WeirPanel {
  const about = counts
    ? `${description} Where it counts whole months beyond the range, the page names them.`
    : description;
  panel.id(id).title(title).description(about).datasource(DATASOURCE).noValue(emptyText(empty));
  return { ...panel.span(size[0]).height(size[1]).build(), empty, counts };
}

const fixedColor = (): FieldColorBuilder =>
  new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor('blue');

/** One value. */
export function stat(spec: Omit<PanelSpec, 'size'> & { shown: Shown; width: number }): WeirPanel {
  // By default a stat shows numeric fields only.
  const reduce = new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']).fields('/.*/');
  const builder = new StatBuilder()
    .withTarget(target(spec.query, 'table'))
    .reduceOptions(reduce)
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.None);
  const panel = built(builder, { ...spec, size: [spec.width, 3] });
  const { unit, decimals, mappings, links }: Display = DISPLAYS[spec.shown];
  Object.assign(panel.fieldConfig!.defaults, { unit, decimals, mappings, links });
  return panel;
}

interface ChartSpec extends PanelSpec {
  /** The unit of the values, as the axis names it. */
  axis: string;
}

/** A query with a column named `series` gives a stacked series for each of its values. */
function chart<T extends BarChartBuilder | TimeSeriesBuilder>(panel: T, spec: ChartSpec, legend = false): T {
  const bySeries = /\bAS series\b/.test(spec.query);
  panel.withTarget(target(spec.query, bySeries ? 'timeseries' : 'table'));
  panel.unit('locale').decimals(6).axisLabel(spec.axis).min(0).mappings(BLANKS).fillOpacity(85).lineWidth(0);
  panel.legend(
    new common.VizLegendOptionsBuilder()
      .showLegend(bySeries || legend)
      .displayMode(common.LegendDisplayMode.List)
      .placement(common.LegendPlacement.Bottom),
  );
  panel.tooltip(
    new common.VizTooltipOptionsBuilder()
      .mode(common.TooltipDisplayMode.Multi)
      .sort(common.SortOrder.Descending),
  );
  if (bySeries) panel.displayName('${__field.labels.series}');
  else if (!legend) panel.colorScheme(fixedColor());
  return panel;
}

/** Stacked bars on the clock, whose axis is the whole range. `interval` is the least that a bar may stand for. */
export function overClock(spec: ChartSpec & { interval?: string }): WeirPanel {
  const panel = chart(new TimeSeriesBuilder(), spec)
    .drawStyle(common.GraphDrawStyle.Bars)
    .barAlignment(common.BarAlignment.After)
    .stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
  return built(spec.interval ? panel.interval(spec.interval) : panel, spec);
}

function barChart(spec: ChartSpec, by: string, legend?: boolean): BarChartBuilder {
  return chart(new BarChartBuilder(), spec, legend)
    .xField(by)
    .orientation(common.VizOrientation.Vertical)
    .showValue(common.VisibilityMode.Never);
}

/** Stacked bars for a query that `byMonth` makes. As a bar chart, its axis has the months of the data alone. */
export function overMonths(spec: ChartSpec & { isShare?: boolean }): WeirPanel {
  const panel = barChart(spec, 'time')
    .xTickLabelSpacing(100)
    .stacking(common.StackingMode.Normal)
    .overrideByName('time', [
      { id: 'unit', value: 'time:YYYY-MM' },
      { id: 'custom.axisLabel', value: 'Month (UTC)' },
    ]);
  return built(spec.isShare ? panel.max(100).decimals(1) : panel, spec);
}

/** Bars for a query that `byStep` makes, or over the few values of the text column `by`. */
export function bars(spec: ChartSpec & { by?: string; legend?: boolean }): WeirPanel {
  const { by = 'Time', legend } = spec;
  const panel = barChart(spec, by, legend)
    .xTickLabelSpacing(spec.by ? 0 : 130)
    .overrideByName(by, [
      { id: 'unit', value: DISPLAYS.text.unit },
      { id: 'custom.axisLabel', value: spec.by ?? 'Time (UTC)' },
    ]);
  return built(panel, spec);
}

const GAUGE = { 'custom.cellOptions': { type: 'gauge', mode: 'basic' }, min: 0, fieldMinMax: true };

/** Columns are text unless `columns` names them. The one named `gauge` gets a bar. `page` is the variable of a query that has `onPage`. */
export function table(
  spec: PanelSpec & { columns: Record<string, Shown>; gauge?: string; page?: string },
): WeirPanel {
  const panel = new TableBuilder()
    .withTarget(target(spec.query, 'table'))
    .unit(DISPLAYS.text.unit)
    .mappings(BLANKS)
    .colorScheme(fixedColor());
  for (const [column, shown] of Object.entries(spec.columns)) {
    const display: Display = DISPLAYS[shown];
    const options = {
      ...display,
      // A column's mappings take the place of the panel's.
      ...(display.mappings && { mappings: [...display.mappings, ...BLANKS] }),
      ...(column === spec.gauge && GAUGE),
    };
    panel.overrideByName(
      column,
      Object.entries(options).map(([id, value]) => ({ id, value })),
    );
  }
  return {
    ...built(panel, spec),
    paging: spec.page ? { variable: spec.page, rows: PAGE_ROWS, last: LAST_PAGE } : undefined,
  };
}

/** Addresses and what passed between them. The queries have the columns of Grafana's node graph, and the nodes a `detail__Address`. */
export function graph(spec: Omit<PanelSpec, 'query'> & { nodes: string; edges: string }): WeirPanel {
  const panel = new NodeGraphBuilder()
    .withTarget(target(spec.nodes, 'table', 'nodes'))
    .withTarget(target(spec.edges, 'table', 'edges'))
    .overrideByName('detail__Address', [{ id: 'links', value: DISPLAYS.address.links }]);
  return built(panel, spec);
}
