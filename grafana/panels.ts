import { PanelBuilder as BarChartBuilder } from '@grafana/grafana-foundation-sdk/barchart';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import * as common from '@grafana/grafana-foundation-sdk/common';
import { FieldColorBuilder, FieldColorModeId, type Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeSeriesBuilder } from '@grafana/grafana-foundation-sdk/timeseries';
import { DATASOURCE, target } from './query.js';

/** Grafana's unit ids. `text` keeps an address from being read as a number. */
export const UNITS = {
  count: 'short',
  whole: 'locale',
  ether: 'count:ETH',
  gwei: 'count:gwei',
  gas: 'count:gas',
  bytes: 'decbytes',
  share: 'percentunit',
  ratio: 'suffix:×',
  seconds: 's',
  rowsASecond: 'rowsps',
  text: 'string',
} as const;
type Unit = keyof typeof UNITS;

export interface PanelSpec {
  /** Says what the panel answers. */
  title: string;
  /** Says how it is computed. */
  description: string;
  query: string;
  /** In Grafana's grid, which is 24 wide. */
  size: [width: number, height: number];
  /** Shown when there are no rows. */
  empty?: string;
}

type AnyPanel = StatBuilder | TableBuilder | TimeSeriesBuilder | BarChartBuilder;

function described<T extends AnyPanel>(panel: T, spec: PanelSpec, shape: 'timeseries' | 'table'): T {
  panel
    .title(spec.title)
    .description(spec.description)
    .datasource(DATASOURCE)
    .withTarget(target(spec.query, shape));
  panel.span(spec.size[0]).height(spec.size[1]);
  if (spec.empty) panel.noValue(spec.empty);
  return panel;
}

const fixedColor = (): FieldColorBuilder =>
  new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor('blue');

export function stat(spec: Omit<PanelSpec, 'size'> & { unit: Unit; width: number }): Builder<Panel> {
  // By default a stat shows numeric fields only.
  const reduce = new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']).fields('/.*/');
  return described(new StatBuilder(), { ...spec, size: [spec.width, 3] }, 'table')
    .unit(UNITS[spec.unit])
    .reduceOptions(reduce)
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.None);
}

/** A query with a column named `series` gives a stacked series for each of its values. */
export function overTime(
  spec: PanelSpec & { unit: Unit; style: 'bars' | 'lines'; legend?: boolean },
): Builder<Panel> {
  const bySeries = /\bAS series\b/.test(spec.query);
  const bars = spec.style === 'bars';
  const legend = new common.VizLegendOptionsBuilder()
    .showLegend(bySeries || Boolean(spec.legend))
    .displayMode(common.LegendDisplayMode.List)
    .placement(common.LegendPlacement.Bottom);
  const panel = described(new TimeSeriesBuilder(), spec, 'timeseries')
    .unit(UNITS[spec.unit])
    .min(0)
    .drawStyle(bars ? common.GraphDrawStyle.Bars : common.GraphDrawStyle.Line)
    .fillOpacity(bars ? 85 : 8)
    .lineWidth(bars ? 0 : 2)
    .legend(legend)
    .tooltip(
      new common.VizTooltipOptionsBuilder()
        .mode(common.TooltipDisplayMode.Multi)
        .sort(common.SortOrder.Descending),
    );
  if (bars)
    panel
      .barAlignment(common.BarAlignment.After)
      .stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
  if (spec.unit === 'share') panel.max(1);
  if (bySeries) panel.displayName('${__field.labels.series}');
  else if (!spec.legend) panel.colorScheme(fixedColor());
  return panel;
}

/** Bars over the values of the query's first column, which is text. */
export function bars(spec: PanelSpec & { unit: Unit; by: string }): Builder<Panel> {
  return described(new BarChartBuilder(), spec, 'table')
    .unit(UNITS[spec.unit])
    .xField(spec.by)
    .xTickLabelSpacing(100)
    .showValue(common.VisibilityMode.Never)
    .colorScheme(fixedColor())
    .legend(new common.VizLegendOptionsBuilder().showLegend(false))
    .overrideByName(spec.by, [{ id: 'unit', value: UNITS.text }]);
}

/** Columns are text unless `units` names them. The one named `gauge` gets a bar. */
export function table(spec: PanelSpec & { units: Record<string, Unit>; gauge?: string }): Builder<Panel> {
  const panel = described(new TableBuilder(), spec, 'table').unit(UNITS.text).colorScheme(fixedColor());
  for (const [column, unit] of Object.entries(spec.units)) {
    const gauge = [
      { id: 'custom.cellOptions', value: { type: 'gauge', mode: 'basic' } },
      { id: 'min', value: 0 },
      { id: 'fieldMinMax', value: true },
    ];
    panel.overrideByName(column, [
      { id: 'unit', value: UNITS[unit] },
      ...(column === spec.gauge ? gauge : []),
    ]);
  }
  return panel;
}
