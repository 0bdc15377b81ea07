// A result as a table, a page of rows at a time.
import { html, nothing, type TemplateResult } from 'lit-html';
import { isNumberType, textOf } from '../../../support/csv.js';
import { hexTemplate } from '../table.js';
import { urlWith } from '../url.js';
import type { Column, Result } from './model.js';
import { compare, inEther, isWei, subjectOf, withCommas } from './values.js';

const PAGE_ROWS = 100;
/** A longer text, such as a contract's code, is shown in part. A download has all of it. */
const MOST_CHARACTERS = 2000;

export class ResultTable {
  #rows: unknown[][];
  #sort: { at: number; way: 1 | -1 } | undefined;
  #first = 0;

  constructor(
    private readonly result: Result,
    private readonly query: string,
    private readonly redraw: () => void,
  ) {
    this.#rows = result.data;
  }

  template(showsEther: boolean): TemplateResult {
    const { meta } = this.result;
    const inEthers = meta.map((column) => showsEther && isWei(column, this.query));
    const shown = this.#rows.slice(this.#first, this.#first + PAGE_ROWS);
    return html`<div class="rows" tabindex="0" role="region" aria-label="Rows">
        <table>
          <thead>
            <tr>
              ${meta.map((column, at) => this.#heading(column, at, inEthers[at]!))}
            </tr>
          </thead>
          <tbody>
            ${shown.map(
              (row) =>
                html`<tr>
                  ${meta.map((column, at) => this.#cell(column, inEthers[at] ? inEther(row[at]) : row[at]))}
                </tr>`,
            )}
          </tbody>
        </table>
      </div>
      ${this.#rows.length > PAGE_ROWS ? this.#pager(shown.length) : nothing}`;
  }

  #heading(column: Column, at: number, isInEther: boolean): TemplateResult {
    const isNumber = isNumberType(column.type);
    const current = this.#sort?.at === at ? this.#sort.way : undefined;
    const sort = (): void => {
      const way = (current ? current > 0 : isNumber) ? -1 : 1;
      this.#rows = this.result.data.toSorted((a, b) => compare(a[at], b[at], column) * way);
      [this.#sort, this.#first] = [{ at, way }, 0];
      this.redraw();
    };
    const order = current === undefined ? nothing : current < 0 ? 'descending' : 'ascending';
    return html`<th class=${isNumber ? 'number' : ''} aria-sort=${order} title=${column.type}>
      <button @click=${sort}>${column.name}${isInEther ? ' (in ETH)' : ''}</button>
    </th>`;
  }

  #cell(column: Column, value: unknown): TemplateResult {
    if (value === null) return html`<td class="null ${isNumberType(column.type) ? 'number' : ''}">null</td>`;
    const text = textOf(value);
    if (isNumberType(column.type)) return html`<td class="number">${withCommas(text)}</td>`;
    const subject = subjectOf(text, column, this.query);
    if (subject)
      return html`<td>
        ${hexTemplate(text, urlWith({ dashboard: `weir-${subject}`, [`var-${subject}`]: text }))}
      </td>`;
    const start = text.slice(0, MOST_CHARACTERS);
    return html`<td class="text" title=${start}><span>${start}${start === text ? '' : '…'}</span></td>`;
  }

  #pager(shown: number): TemplateResult {
    const button = (text: string, first: number): TemplateResult => {
      const applies = first >= 0 && first < this.#rows.length;
      const turn = (): unknown => applies && ((this.#first = first), this.redraw());
      return html`<button aria-disabled=${!applies} @click=${turn}>${text}</button>`;
    };
    return html`<footer>
      ${button('Previous', this.#first - PAGE_ROWS)}
      <span>Rows ${this.#first + 1} to ${this.#first + shown}</span>
      ${button('Next', this.#first + PAGE_ROWS)}
    </footer>`;
  }
}
