import type * as ECharts from 'echarts';

declare const echarts: typeof ECharts;

export const PALETTE = [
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

/** An ECharts drawing that fills `body`. */
export function openCanvas(body: HTMLElement): { chart: ECharts.ECharts; dispose: () => void } {
  const chart = echarts.init(body, null, { renderer: 'svg' });
  // A graph cannot be laid out in no space, as when its panel is hidden.
  const resizing = new ResizeObserver(() => body.clientWidth * body.clientHeight > 0 && chart.resize());
  resizing.observe(body);
  return {
    chart,
    dispose() {
      resizing.disconnect();
      chart.dispose();
    },
  };
}

/** The page's current colours, and the options that every drawing has. */
export function themeOf(
  body: HTMLElement,
): Record<'muted' | 'rule' | 'text', string> & { base: object; tooltip: object } {
  const style = getComputedStyle(body);
  const [muted = '', rule = '', surface, text = ''] = ['muted', 'rule', 'surface', 'text'].map((name) =>
    style.getPropertyValue(`--${name}`),
  );
  return {
    muted,
    rule,
    text,
    base: { animationDuration: 0, animationDurationUpdate: 300, textStyle: { fontFamily: style.fontFamily } },
    tooltip: {
      confine: true,
      backgroundColor: surface,
      borderColor: rule,
      textStyle: { color: text, fontSize: 12 },
    },
  };
}
