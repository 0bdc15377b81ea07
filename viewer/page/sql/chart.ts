// A result as lines or bars. One column goes across, and another up. A third may name the series.
import { isNumberType, textOf } from '../../../support/csv.js';
import { Canvas, PALETTE, themeOf } from '../canvas.js';
import { formatValue } from '../units.js';
import type { Result } from './model.js';
import { inEther, isWei } from './values.js';

/** Columns by their places in the result. */
export interface Axes {
  across: number;
  up: number;
  /** -1 for a single series. */
  by: number;
}

export interface Plotted {
  result: Result;
  query: string;
  type: 'line' | 'bar';
  axes: Axes;
  showsEther: boolean;
  theme?: string;
}

const MOST_SERIES = 30;

/** The first column, against the next that has numbers. Where the first has a value twice, some text tells those apart. */
export function defaultAxes({ meta, data }: Result): Axes {
  const repeats = new Set(data.map(([first]) => textOf(first))).size < data.length;
  const up = meta.findIndex(({ type }, at) => isNumberType(type) && (at > 0 || meta.length === 1));
  const by = repeats ? meta.findIndex(({ type }, at) => at > 0 && !isNumberType(type)) : -1;
  return up < 0
    ? { across: 1, up: meta.findIndex(({ type }) => isNumberType(type)), by: -1 }
    : { across: 0, up, by };
}

/** Why there is no chart, or ''. Rows are never added up here, since only the query knows whether they can be. */
export function chartFault({ meta, data }: Result, { across, up, by }: Axes): string {
  if (up < 0) return 'A chart needs a column of numbers.';
  const distinct = (...columns: number[]): number =>
    new Set(data.map((row) => JSON.stringify(columns.map((at) => row[at])))).size;
  if (distinct(by) > MOST_SERIES)
    return `${meta[by]!.name} has over ${MOST_SERIES} values, which are too many series.`;
  return distinct(across, by) < data.length
    ? `Several rows have the same ${meta[across]!.name}. Choose a column for the series, or add them up with GROUP BY.`
    : '';
}

export class ResultChart extends Canvas<Plotted> {
  protected override readonly renderer = 'canvas';

  /** A PNG, as a data: URL. */
  picture(): string {
    const backgroundColor = getComputedStyle(this).getPropertyValue('--surface');
    return this.chart.getDataURL({ type: 'png', pixelRatio: 2, backgroundColor });
  }

  protected draw({
    result: { meta, data },
    query,
    type,
    axes: { across, up, by },
    showsEther,
  }: Plotted): void {
    const { muted, rule, base, tooltip } = themeOf(this);
    const isInEther = showsEther && isWei(meta[up]!, query);
    const isTime = meta[across]!.type.includes('Date');
    const series = new Map<string, [string, number | null][]>();
    for (const row of data) {
      const name = by < 0 ? meta[up]!.name : textOf(row[by]) || 'None';
      if (!series.has(name)) series.set(name, []);
      series
        .get(name)!
        .push([
          textOf(row[across]),
          row[up] === null ? null : Number(isInEther ? inEther(row[up]) : row[up]),
        ]);
    }
    // ECharts reads a time with no zone as local and shows it so, and so the result's own text comes out.
    if (isTime) for (const points of series.values()) points.sort(([a], [b]) => a.localeCompare(b));
    const format = (value: unknown): string => formatValue(typeof value === 'number' ? value : null, {});
    const text = { color: muted };
    this.ariaLabel = `${meta[up]!.name} by ${meta[across]!.name}`;
    this.paint(
      {
        ...base,
        animation: false,
        color: PALETTE,
        grid: { left: 8, right: 24, top: 34, bottom: by < 0 ? 44 : 76 },
        legend: { show: by >= 0, type: 'scroll', bottom: 2, textStyle: text, pageTextStyle: text },
        tooltip: { ...tooltip, trigger: 'axis', valueFormatter: format },
        xAxis: {
          type: isTime && type === 'line' ? 'time' : 'category',
          data: isTime ? [...new Set(data.map((row) => textOf(row[across])))].sort() : undefined,
          name: meta[across]!.name,
          nameLocation: 'middle',
          nameTextStyle: text,
          axisLabel: { ...text, hideOverlap: true, width: 130, overflow: 'truncate' },
          axisLine: { lineStyle: { color: rule } },
        },
        yAxis: {
          name: `${meta[up]!.name}${isInEther ? ' (in ETH)' : ''}`,
          nameTextStyle: { ...text, align: 'left' },
          axisLabel: { ...text, formatter: format },
          splitLine: { lineStyle: { color: rule } },
        },
        series: [...series].map(([name, points]) => ({
          name,
          type,
          data: points,
          barMaxWidth: 56,
          showSymbol: points.length < 60,
        })),
      },
      { notMerge: true },
    );
  }
}

customElements.define('weir-result-chart', ResultChart);
