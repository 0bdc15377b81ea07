import { html, nothing, render, type TemplateResult } from 'lit-html';
import { isNumberType } from '../../support/csv.js';
import { Drawing, type Content } from './drawing.js';
import { configOf, type Frame, type Panel, type Value } from './model.js';
import { formatValue } from './units.js';
import { destinationOf } from './url.js';

interface Column {
  name: string;
  index: number;
  config: ReturnType<typeof configOf>;
  /** Exact amounts are text, and still line up and sort as numbers. */
  isFigure: boolean;
  /** Of the column that has bars. */
  largest: number;
}

/** Without those that have nothing, as the names do where no address has a label. */
function columnsOf(panel: Panel, { meta, data }: Frame): Column[] {
  return meta.flatMap(({ name, type }, index) => {
    const config = configOf(panel, name);
    const values = data.map((row) => row[index]);
    if (values.every((value) => value === '')) return [];
    const largest = config['custom.cellOptions'] ? Math.max(...values.map(Number)) : 0;
    return {
      name,
      index,
      config,
      isFigure: isNumberType(type) || config['custom.align'] === 'right',
      largest,
    };
  });
}

function compare({ isFigure }: Column, a: Value = null, b: Value = null): number {
  const figureOf = (value: Value): number => parseFloat(String(value).replaceAll(',', '')) || 0;
  return (isFigure && figureOf(a) - figureOf(b)) || String(a).localeCompare(String(b), 'en');
}

async function copy({ currentTarget }: Event, text: string): Promise<void> {
  const { classList } = currentTarget as Element;
  await navigator.clipboard.writeText(text);
  classList.add('copied');
  setTimeout(() => classList.remove('copied'), 1200);
}

/** The middle of an address gives way on a narrow screen. The whole of it is still there to select and to search. */
export function hexTemplate(hex: string, href: string): TemplateResult {
  // prettier-ignore
  return html`<div class="hex"><a href=${href} title=${hex} aria-label=${hex}><span class="start">${hex.slice(0, -6)}</span><span>${hex.slice(-6)}</span></a><button class="copy" title="Copy" aria-label="Copy ${hex}" @click=${(event: Event) => copy(event, hex)}></button></div>`;
}

function cellTemplate({ name, config, isFigure, largest }: Column, value: Value = null): TemplateResult {
  const text = formatValue(value, config);
  const href = destinationOf(config, String(value ?? ''));
  const isHex = href !== undefined && /^0x[0-9a-f]{40,64}$/.test(text);
  const classes = [
    isFigure ? 'number' : config['custom.wrapText'] ? 'prose' : !isHex && 'text',
    /name$/i.test(name) && 'name',
    config['custom.cellOptions'] && 'gauge',
    value === '' && 'blank',
  ];
  const inner = isHex
    ? hexTemplate(text, href)
    : href
      ? html`<a href=${href}>${text}</a>`
      : html`<span>${text}</span>`;
  // prettier-ignore
  return html`<td class=${classes.filter(Boolean).join(' ')} data-heading=${name} title=${value === null ? 'Unknown, or none' : String(value)} style=${largest > 0 ? `--share: ${Number(value) / largest}` : nothing}>${inner}</td>`;
}

class Table extends Drawing {
  #sort: { name: string; isDescending: boolean } | undefined;
  /** The width that it needed when it last did not fit. */
  #needs = 0;

  protected draw({ panel, frames: [frame] }: Content): void {
    const columns = columnsOf(panel, frame!);
    const sorted = columns.find(({ name }) => name === this.#sort?.name);
    const way = this.#sort?.isDescending ? -1 : 1;
    const rows = sorted
      ? frame!.data.toSorted((a, b) => compare(sorted, a[sorted.index], b[sorted.index]) * way)
      : frame!.data;
    const heading = (column: Column): TemplateResult => {
      const sort = (): void => {
        this.#sort = { name: column.name, isDescending: column === sorted ? way > 0 : column.isFigure };
        this.redraw();
      };
      const order = column !== sorted ? nothing : way < 0 ? 'descending' : 'ascending';
      return html`<th class=${column.isFigure ? 'number' : ''} aria-sort=${order}>
        <button @click=${sort}>${column.name}</button>
      </th>`;
    };
    render(
      html`<table>
        <thead>
          <tr>
            ${columns.map(heading)}
          </tr>
        </thead>
        <tbody>
          ${rows.map(
            (row) =>
              html`<tr>
                ${columns.map((column) => cellTemplate(column, row[column.index]))}
              </tr>`,
          )}
        </tbody>
      </table>`,
      this,
    );
    // The edge of a table that scrolls sideways could cut a number so that it looks whole.
    if (this.clientWidth >= this.#needs) this.classList.remove('cards');
    if (this.classList.contains('cards') || this.scrollWidth <= this.clientWidth) return;
    this.#needs = this.scrollWidth;
    this.classList.add('cards');
  }
}

customElements.define('weir-table', Table);
