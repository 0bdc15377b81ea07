import type * as ECharts from 'echarts';
import { Drawing, type Content } from './drawing.js';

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

/** An ECharts drawing that fills its element. */
export abstract class Canvas<Drawn extends object = Content> extends Drawing<Drawn> {
  /** Only a canvas can be saved as a PNG. */
  protected readonly renderer: 'svg' | 'canvas' = 'svg';
  #chart: ECharts.ECharts | undefined;

  protected get chart(): ECharts.ECharts {
    return (this.#chart ??= echarts.init(this, null, { renderer: this.renderer }));
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    const chart = this.#chart;
    this.#chart = undefined;
    // It may be in the middle of the click that has led away.
    setTimeout(() => chart?.dispose());
  }

  protected paint(option: ECharts.EChartsCoreOption, how: ECharts.SetOptionOpts): void {
    if (this.chart.getWidth() !== this.clientWidth || this.chart.getHeight() !== this.clientHeight)
      this.chart.resize();
    this.chart.setOption(option, how);
  }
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
