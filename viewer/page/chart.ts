import type * as ECharts from 'echarts';
import type { Panel, Renderer } from './model.js';
import { toPlot } from './series.js';
import { formatValue } from './units.js';

declare const echarts: typeof ECharts;

const PALETTE = [
  '#3d84e6',
  '#f0913a',
  '#34a87b',
  '#d9566b',
  '#9770dd',
  '#2bb3c9',
  '#d4b22f',
  '#d873b8',
  '#7fa83c',
  '#b0765a',
  '#8794a6',
];

export function chartRenderer(
  body: HTMLElement,
  { fieldConfig: { defaults }, options, type }: Panel,
): Renderer {
  const chart = echarts.init(body, null, { renderer: 'svg' });
  const resizing = new ResizeObserver(() => chart.resize());
  resizing.observe(body);
  const isLine = type === 'timeseries' && defaults.custom?.drawStyle !== 'bars';
  const hasLegend = Boolean(options?.legend?.showLegend);
  const format = (value: unknown): string =>
    formatValue((value as number | undefined) ?? null, defaults.unit);

  return {
    draw(frame) {
      const style = getComputedStyle(body);
      const [muted, rule, surface, text] = ['muted', 'rule', 'surface', 'text'].map((name) =>
        style.getPropertyValue(`--${name}`),
      );
      const { labels, series } = toPlot(frame);
      chart.setOption(
        {
          color: PALETTE,
          animationDuration: 0,
          animationDurationUpdate: 300,
          textStyle: { fontFamily: style.fontFamily },
          grid: { left: 8, right: 16, top: 12, bottom: hasLegend ? 52 : 6 },
          legend: {
            show: hasLegend,
            type: 'scroll',
            bottom: 2,
            itemWidth: 12,
            itemHeight: 8,
            textStyle: { color: muted },
            pageTextStyle: { color: muted },
          },
          tooltip: {
            trigger: 'axis',
            confine: true,
            valueFormatter: format,
            backgroundColor: surface,
            borderColor: rule,
            textStyle: { color: text, fontSize: 12 },
          },
          xAxis: {
            type: 'category',
            data: labels,
            axisLabel: { color: muted, hideOverlap: true, textMargin: [0, 10] },
            axisLine: { lineStyle: { color: rule } },
          },
          yAxis: {
            type: 'value',
            max: defaults.max,
            minInterval: defaults.unit === 'short' ? 1 : 0,
            axisLabel: { color: muted, formatter: format },
            splitLine: { lineStyle: { color: rule } },
          },
          series: [...series].map(([name, data], index) => ({
            id: name,
            name,
            data,
            color: PALETTE[index % PALETTE.length],
            ...(isLine
              ? {
                  type: 'line',
                  connectNulls: true,
                  showSymbol: labels.length < 30,
                  areaStyle: { opacity: 0.08 },
                }
              : {
                  type: 'bar',
                  barMaxWidth: 56,
                  barCategoryGap: '18%',
                  stack: defaults.custom?.stacking?.mode === 'normal' ? 'all' : undefined,
                }),
          })),
        },
        { replaceMerge: 'series' },
      );
    },
    dispose() {
      resizing.disconnect();
      chart.dispose();
    },
  };
}
