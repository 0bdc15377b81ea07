import { openCanvas, PALETTE, themeOf } from './canvas.js';
import { navigate } from './links.js';
import { configOf, type Panel, type Renderer } from './model.js';
import { periodOf, toPlot } from './series.js';
import { formatValue } from './units.js';

/** Bars. Those of a time series are stacked, and a click on one of a month, a day or an hour shows that alone. */
export function chartRenderer(body: HTMLElement, panel: Panel): Renderer {
  const { chart, dispose } = openCanvas(body);
  const { defaults } = panel.fieldConfig;
  const hasLegend = Boolean(panel.options?.legend?.showLegend);
  const unit = defaults.custom?.axisLabel ?? '';
  const format = (value: unknown): string => formatValue((value as number | undefined) ?? null, defaults);
  const zoomFor = (label: string): ReturnType<typeof periodOf> =>
    panel.type === 'barchart' ? periodOf(label) : undefined;
  chart.on('click', ({ name }) => {
    const period = zoomFor(name);
    if (period) navigate(period);
  });

  return {
    draw(frame) {
      const { muted, rule, base, tooltip } = themeOf(body);
      const { labels, series } = toPlot(frame);
      const zooms = zoomFor(labels[0]!) !== undefined;
      const isTime = panel.type === 'timeseries' || zooms;
      const across = isTime ? undefined : configOf(panel, frame.meta[0]!.name)['custom.axisLabel'];
      const isWhole = [...series.values()].flat().every((value) => Number.isInteger(value ?? 0));
      chart.setOption(
        {
          ...base,
          grid: { left: 8, right: 16, top: 30, bottom: hasLegend ? 52 : 12 },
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
            ...tooltip,
            trigger: 'axis',
            valueFormatter: (value: unknown) =>
              typeof value === 'number' ? `${format(value)} ${unit}` : '–',
          },
          xAxis: {
            type: 'category',
            data: labels,
            name: across,
            nameLocation: 'middle',
            nameTextStyle: { color: muted },
            axisLabel: {
              color: muted,
              ...(isTime ? { hideOverlap: true, textMargin: [0, 10] } : { interval: 0 }),
            },
            axisLine: { lineStyle: { color: rule } },
          },
          yAxis: {
            type: 'value',
            name: unit,
            nameTextStyle: { color: muted, align: 'left' },
            max: defaults.max,
            minInterval: isWhole ? 1 : 0,
            axisLabel: { color: muted, formatter: format },
            splitLine: { lineStyle: { color: rule } },
          },
          series: [...series].map(([name, data], index) => ({
            id: name,
            name,
            data,
            color: PALETTE[index % PALETTE.length],
            type: 'bar',
            cursor: zooms ? 'zoom-in' : 'default',
            barMaxWidth: 56,
            barGap: 0,
            barCategoryGap: '18%',
            stack: panel.targets[0]!.format === 0 ? 'all' : undefined,
          })),
        },
        { replaceMerge: 'series' },
      );
    },
    dispose,
  };
}
