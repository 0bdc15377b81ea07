import { init } from 'echarts';
import { printableLine } from '../../support/text.js';
import type { Chart } from './catalog.js';
import type { Row } from './columns.js';

/** Every month from the first to the last, so that a month with no rows shows as a gap. */
function monthsBetween(rows: Row[]): string[] {
  const known = rows.map(({ month }) => String(month).slice(0, 7)).sort();
  const months: string[] = [];
  for (
    const at = new Date(`${known[0]}-01`);
    known.length > 0 && months.at(-1) !== known.at(-1);
    at.setUTCMonth(at.getUTCMonth() + 1)
  ) {
    months.push(at.toISOString().slice(0, 7));
  }
  return months;
}

/** Monthly bars as a standalone SVG. */
export function drawChart({ column, title, scale, by }: Chart, rows: Row[]): string {
  const months = monthsBetween(rows);
  const series = new Map<string, number[]>();
  for (const row of rows) {
    const name = (by ? printableLine(String(row[by] ?? 'Unknown')) : title) || 'None';
    const data = series.get(name) ?? months.map(() => 0);
    series.set(name, data);
    data[months.indexOf(String(row.month).slice(0, 7))]! += Number(row[column]) / scale;
  }
  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 900, height: 420 });
  chart.setOption({
    animation: false,
    backgroundColor: '#fff',
    title: { text: title, left: 16, top: 12 },
    legend: { show: Boolean(by), bottom: 8 },
    grid: { left: 24, right: 24, top: 64, bottom: 56 },
    xAxis: { type: 'category', data: months },
    yAxis: { type: 'value' },
    series: [...series].map(([name, data]) => ({ name, data, type: 'bar', stack: 'all' })),
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
