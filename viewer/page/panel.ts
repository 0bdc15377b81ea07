import { chartRenderer } from './chart.js';
import { element } from './dom.js';
import { graphRenderer } from './graph.js';
import { destinationOf, linkTo } from './links.js';
import { isNumberType, type Frame, type Panel, type Renderer } from './model.js';
import { tableRenderer } from './table.js';
import { formatValue } from './units.js';

function statRenderer(body: HTMLElement, { fieldConfig: { defaults } }: Panel): Renderer {
  return {
    draw({ data }) {
      const value = data.at(-1)?.[0] ?? null;
      const text = element('span', { title: String(value) }, formatValue(value, defaults));
      const destination = destinationOf(defaults, String(value));
      body.replaceChildren(destination ? linkTo(destination, text) : text);
    },
  };
}

function emptyText({ empty }: Panel, loaded: string[]): string {
  const missing = empty?.needs.filter((dataset) => !loaded.includes(dataset)) ?? [];
  if (missing.length > 0)
    return `No ${new Intl.ListFormat('en', { type: 'disjunction' }).format(missing).replace('_', ' ')} are loaded`;
  return empty?.otherwise ?? 'No data in this range';
}

const RENDERERS: Record<string, (body: HTMLElement, panel: Panel) => Renderer> = {
  stat: statRenderer,
  table: tableRenderer,
  timeseries: chartRenderer,
  barchart: chartRenderer,
  nodeGraph: graphRenderer,
};

/** One panel on the page. Its `data-state` is loading, drawn, empty or error. */
export class PanelView {
  readonly root: HTMLElement;
  readonly #body = element('div', { className: 'body' });
  readonly #notice = element('p', { className: 'notice' });
  #renderer: Renderer | undefined;
  #drawn = '';

  constructor(readonly panel: Panel) {
    const { title, description, type, gridPos } = panel;
    const about = element(
      'span',
      { className: 'about', tabIndex: 0, ariaLabel: description },
      'i',
      element('span', { role: 'tooltip' }, description),
    );
    this.root = element(
      'section',
      { className: `panel ${type}` },
      element('header', {}, element('h2', { title }, title), about),
      this.#body,
      this.#notice,
    );
    this.root.style.setProperty('--width', String(gridPos.w));
    this.root.style.setProperty('--height', String(gridPos.h));
    this.#setState('loading', 'Loading…');
  }

  /** Marks what is drawn as out of date. */
  wait(): void {
    this.root.ariaBusy = 'true';
  }

  /** `loaded` are the datasets that have any record. */
  show([frame, ...others]: Frame[], loaded: string[]): void {
    const isChart = RENDERERS[this.panel.type] === chartRenderer;
    const values = frame!.data.flatMap((row) =>
      row.filter((_, at) => !isChart || isNumberType(frame!.meta[at]!.type)),
    );
    if (values.every((value) => value === null))
      return this.#setState('empty', emptyText(this.panel, loaded));
    const create = RENDERERS[this.panel.type];
    if (!create) return this.fail(`The viewer cannot draw a ${this.panel.type} panel.`);
    this.#setState('drawn', '');
    // An unchanged result is left alone, so that a selection or a tooltip survives the refresh.
    const key = JSON.stringify([frame, others, document.documentElement.dataset.theme]);
    if (key !== this.#drawn) (this.#renderer ??= create(this.#body, this.panel)).draw(frame!, ...others);
    this.#drawn = key;
  }

  fail(message: string): void {
    this.#setState('error', message);
  }

  dispose(): void {
    this.#renderer?.dispose?.();
  }

  #setState(state: string, notice: string): void {
    this.root.dataset.state = state;
    this.root.ariaBusy = String(state === 'loading');
    this.#notice.textContent = notice;
  }
}
