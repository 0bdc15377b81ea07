import { chartRenderer } from './chart.js';
import { element } from './dom.js';
import type { Frame, Panel, Renderer } from './model.js';
import { tableRenderer } from './table.js';
import { formatValue } from './units.js';

function statRenderer(body: HTMLElement, { fieldConfig }: Panel): Renderer {
  return {
    draw({ data }) {
      const value = data.at(-1)?.[0] ?? null;
      body.replaceChildren(
        element('span', { title: String(value) }, formatValue(value, fieldConfig.defaults.unit)),
      );
    },
  };
}

const RENDERERS: Record<string, (body: HTMLElement, panel: Panel) => Renderer> = {
  stat: statRenderer,
  table: tableRenderer,
  timeseries: chartRenderer,
  barchart: chartRenderer,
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

  show(frame: Frame): void {
    const values = frame.data.flatMap((row) => (this.panel.type === 'timeseries' ? row.slice(1) : row));
    if (values.every((value) => value === null))
      return this.#setState('empty', this.panel.fieldConfig.defaults.noValue ?? 'No data in this range');
    const create = RENDERERS[this.panel.type];
    if (!create) return this.fail(`The viewer cannot draw a ${this.panel.type} panel.`);
    this.#setState('drawn', '');
    // An unchanged result is left alone, so that a selection or a tooltip survives the refresh.
    const key = JSON.stringify([frame, document.documentElement.dataset.theme]);
    if (key !== this.#drawn) (this.#renderer ??= create(this.#body, this.panel)).draw(frame);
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
    this.#notice.textContent = notice;
  }
}
