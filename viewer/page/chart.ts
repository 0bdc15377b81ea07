import { Canvas, PALETTE, themeOf } from './canvas.js';
import type { Content } from './drawing.js';
import { configOf } from './model.js';
import { textOf } from './range.js';
import { toPlot, type Plot } from './series.js';
import { formatValue } from './units.js';
import { navigate } from './url.js';

/** A longer legend scrolls. */
const MOST_LEGEND_ROWS = 4;

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

/** Bars. Over time, a click on one shows its period alone, and a drag across some shows theirs. */
class Chart extends Canvas {
  #plot: Plot = { labels: [], series: new Map() };
  #describe: (bar: number) => string = () => '';
  /** The bar on which a drag began, and the one that the keyboard is at. */
  #anchor: number | undefined;
  #cursor = -1;
  readonly #selection = Object.assign(document.createElement('div'), {
    className: 'selection',
    hidden: true,
  });
  readonly #readout = Object.assign(document.createElement('div'), {
    className: 'readout',
    ariaLive: 'polite',
  });

  override connectedCallback(): void {
    super.connectedCallback();
    Object.assign(this, { tabIndex: 0, role: 'application' });
    this.onpointerdown = (event) => {
      this.#anchor =
        event.button === 0 && this.#plot.periods && this.#isOverBars(event) ? this.#barAt(event) : undefined;
    };
    this.onpointermove = (event) =>
      this.#anchor !== undefined && this.#select(this.#anchor, this.#barAt(event));
    this.onpointerup = (event) => this.#endDrag(this.#barAt(event));
    // A drag that leaves the chart with the mouse ends at its edge. One that becomes a scroll chooses nothing.
    this.onpointerleave = (event) => this.#endDrag(this.#barAt(event));
    this.onpointercancel = () => this.#endDrag(undefined);
    this.onkeydown = (event) => this.#takeKey(event);
    this.onblur = () => this.isConnected && this.chart.dispatchAction({ type: 'hideTip' });
  }

  protected draw({ panel, frames: [frame] }: Content): void {
    const { defaults } = panel.fieldConfig;
    const hasLegend = Boolean(panel.options?.legend?.showLegend);
    const unit = defaults.custom?.axisLabel ?? '';
    const format = (value: unknown): string => formatValue((value as number | undefined) ?? null, defaults);
    const { muted, rule, base, tooltip } = themeOf(this);
    const { labels, series, periods } = (this.#plot = toPlot(frame!, panel.type === 'timeseries'));
    const isTime = periods !== undefined;
    const across = isTime ? 'Time (UTC)' : configOf(panel, frame!.meta[0]!.name)['custom.axisLabel'];
    const isWhole = [...series.values()].flat().every((value) => Number.isInteger(value ?? 0));
    // About as ECharts lays out its marks and letters.
    const legendWidth = [...series.keys()].reduce((width, name) => width + 28 + 7 * name.length, 0);
    const legendRows = Math.ceil(legendWidth / (this.clientWidth - 40));
    this.#describe = (bar) =>
      `${labels[bar]}: ${[...series].map(([name, values]) => `${name} ${format(values[bar])}`).join(', ')} ${unit}`;
    this.ariaLabel = `${panel.title}. The arrow keys read its bars${isTime ? ', and Enter shows one alone' : ''}.`;
    this.classList.toggle('zooms', isTime);
    this.paint(
      {
        ...base,
        grid: {
          left: 8,
          right: 16,
          top: 30,
          bottom: hasLegend ? 36 + 20 * (legendRows > MOST_LEGEND_ROWS ? 1 : legendRows) : 12,
        },
        legend: {
          show: hasLegend,
          type: legendRows > MOST_LEGEND_ROWS ? 'scroll' : 'plain',
          bottom: 2,
          itemWidth: 12,
          itemHeight: 8,
          textStyle: { color: muted },
          pageTextStyle: { color: muted },
        },
        tooltip: {
          ...tooltip,
          trigger: 'axis',
          valueFormatter: (value: unknown) => (typeof value === 'number' ? `${format(value)} ${unit}` : '–'),
        },
        xAxis: {
          type: 'category',
          data: labels,
          name: across,
          nameLocation: 'middle',
          nameTextStyle: { color: muted },
          axisLabel: {
            color: muted,
            ...(isTime ? { hideOverlap: true, showMinLabel: true, textMargin: [0, 10] } : { interval: 0 }),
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
          // The whole column takes the click, so the bar need not.
          silent: true,
          barMaxWidth: 56,
          barGap: 0,
          barCategoryGap: '18%',
          stack: panel.targets[0]!.format === 0 ? 'all' : undefined,
        })),
      },
      { replaceMerge: 'series' },
    );
    // ECharts empties its element when it starts.
    if (!this.#readout.isConnected) this.prepend(this.#selection, this.#readout);
  }

  #pointOf({ clientX, clientY }: PointerEvent): [number, number] {
    const { left, top } = this.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #isOverBars(event: PointerEvent): boolean {
    return this.chart.containPixel('grid', this.#pointOf(event));
  }

  #within(bar: number): number {
    return Math.min(Math.max(bar, 0), this.#plot.labels.length - 1);
  }

  #barAt(event: PointerEvent): number {
    return this.#anchor === undefined && event.type !== 'pointerdown'
      ? 0
      : this.#within(this.chart.convertFromPixel({ xAxisIndex: 0 }, this.#pointOf(event)[0]));
  }

  #select(...bars: [number, number]): void {
    const middleOf = (bar: number): number => this.chart.convertToPixel({ xAxisIndex: 0 }, bar);
    const half = this.#plot.labels.length > 1 ? (middleOf(1) - middleOf(0)) / 2 : 0;
    const [left, right] = [middleOf(Math.min(...bars)) - half, middleOf(Math.max(...bars)) + half];
    Object.assign(this.#selection.style, { left: `${left}px`, width: `${right - left}px` });
    this.#selection.hidden = bars[0] === bars[1];
  }

  #endDrag(bar: number | undefined): void {
    const anchor = this.#anchor;
    [this.#anchor, this.#selection.hidden] = [undefined, true];
    if (anchor !== undefined && bar !== undefined) this.#show(anchor, bar);
  }

  #show(...bars: number[]): void {
    const [first, last] = [Math.min(...bars), Math.max(...bars)].map((bar) => this.#plot.periods?.[bar]);
    if (!first || !last) return;
    this.#cursor = -1;
    this.chart.dispatchAction({ type: 'hideTip' });
    navigate({ from: textOf(first.from, 'from'), to: textOf(last.to, 'to') });
  }

  #takeKey(event: KeyboardEvent): void {
    if (event.key === 'Enter' && this.#cursor >= 0) return this.#show(this.#cursor);
    if (event.key === 'Escape') return this.chart.dispatchAction({ type: 'hideTip' });
    const step = STEPS[event.key];
    if (step === undefined || event.altKey) return;
    event.preventDefault();
    this.#cursor = this.#within(this.#cursor + step);
    this.#readout.textContent = this.#describe(this.#cursor);
    const x = this.chart.convertToPixel({ xAxisIndex: 0 }, this.#cursor);
    this.chart.dispatchAction({ type: 'showTip', x, y: this.clientHeight / 3 });
  }
}

customElements.define('weir-chart', Chart);
