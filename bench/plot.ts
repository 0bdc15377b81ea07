import { init } from 'echarts';

/** Horizontal bars of seconds, as a standalone SVG. */
export function plotSeconds(title: string, seconds: Record<string, number>): string {
  const bars = Object.entries(seconds).sort((a, b) => b[1] - a[1]);
  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 760, height: 90 + 40 * bars.length });
  chart.setOption({
    animation: false,
    backgroundColor: '#fff',
    title: { text: title, left: 12, top: 10, textStyle: { fontSize: 15 } },
    grid: { left: 220, right: 60, top: 50, bottom: 30 },
    xAxis: { type: 'value' },
    yAxis: { type: 'category', data: bars.map(([name]) => name) },
    series: {
      type: 'bar',
      label: { show: true, position: 'right', formatter: '{c} s' },
      data: bars.map(([name, value]) => ({
        value,
        itemStyle: { color: name.startsWith('weir') ? '#3d84e6' : '#a5afbd' },
      })),
    },
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
