// A query's result, with the ways of showing and saving it.
import { html, nothing, type TemplateResult } from 'lit-html';
import { isNumberType } from '../../../support/csv.js';
import { selectTemplate } from '../controls.js';
import { save, saveCsv, saveJson } from '../download.js';
import { chartFault, defaultAxes, type Axes, type Plotted, type ResultChart } from './chart.js';
import { LIMITS, type Result } from './model.js';
import { ResultTable } from './table.js';
import { isWei } from './values.js';

/** These outlast a result, so that a changed query is shown as the one before was. */
const choices: { form: 'table' | Plotted['type']; showsEther: boolean } = {
  form: 'table',
  showsEther: false,
};

const counted = (count: number | bigint): string =>
  `${count.toLocaleString('en-US')} row${Number(count) === 1 ? '' : 's'}`;

export class ResultView {
  readonly #table: ResultTable;
  #axes: Axes;

  constructor(
    private readonly result: Result,
    private readonly query: string,
    private readonly redraw: () => void,
  ) {
    this.#table = new ResultTable(result, query, redraw);
    this.#axes = defaultAxes(result);
  }

  get summary(): string {
    const { data, isCut, seconds, rowsRead } = this.result;
    return `${isCut ? 'The first ' : ''}${counted(data.length)} in ${seconds} s. ${counted(BigInt(rowsRead))} read.`;
  }

  template(): TemplateResult {
    const { data, isCut } = this.result;
    const { form, showsEther } = choices;
    const fault = form === 'table' ? '' : chartFault(this.result, this.#axes);
    const body =
      data.length === 0
        ? html`<p class="notice">${isCut ? 'The first row is too large.' : 'The query found no rows.'}</p>`
        : form === 'table'
          ? this.#table.template(showsEther)
          : html`${this.#axesTemplate()}${fault ? html`<p class="notice">${fault}</p>` : this.#chart(form)}`;
    return html`<section id="result" class="panel" aria-label="Result">
      ${this.#toolbar(form !== 'table' && !fault && data.length > 0)}
      <p class="banner" id="cut" ?hidden=${!isCut}>
        This result is cut: the page takes ${counted(LIMITS.rows)} or ${LIMITS.megabytes} MB at most. Sorting,
        charts and downloads have only these rows. <code>weir sql --out FILE</code> writes all of them.
      </p>
      ${body}
    </section>`;
  }

  #toolbar(hasChart: boolean): TemplateResult {
    const { result, query } = this;
    const choose = (changes: Partial<typeof choices>): void => (
      Object.assign(choices, changes),
      this.redraw()
    );
    const form = (value: typeof choices.form, text: string): TemplateResult =>
      html`<button aria-pressed=${choices.form === value} @click=${() => choose({ form: value })}>
        ${text}
      </button>`;
    const stem = result.isCut ? `weir-first-${result.data.length}-rows` : 'weir-result';
    const savePicture = (): void =>
      save(`${stem}.png`, document.querySelector<ResultChart>('weir-result-chart')!.picture());
    return html`<div class="toolbar">
      <span role="group" aria-label="Show as"
        >${form('table', 'Table')}${form('line', 'Line')}${form('bar', 'Bar')}</span
      >
      <label ?hidden=${!result.meta.some((column) => isWei(column, query))}>
        <input
          type="checkbox"
          .checked=${choices.showsEther}
          @change=${() => choose({ showsEther: !choices.showsEther })}
        />
        Wei as Ether
      </label>
      <span class="downloads" role="group" aria-label="Download">
        Download
        <button @click=${() => saveCsv(stem, result)}>CSV</button>
        <button @click=${() => saveJson(stem, result)}>JSON</button>
        ${hasChart ? html`<button @click=${savePicture}>Picture</button>` : nothing}
      </span>
    </div>`;
  }

  #axesTemplate(): TemplateResult {
    const { meta } = this.result;
    const all = meta.map(({ name }, at): [string, string] => [String(at), name]);
    const select = (name: keyof Axes, label: string, options: [string, string][]): TemplateResult => {
      const choose = (at: string): void => (
        (this.#axes = { ...this.#axes, [name]: Number(at) }),
        this.redraw()
      );
      return html`<label
        >${label}
        ${selectTemplate({ name, label, other: 'None' }, options, String(this.#axes[name]), choose)}</label
      >`;
    };
    const numbers = all.filter((_, at) => isNumberType(meta[at]!.type));
    return html`<div class="toolbar">
      ${select('across', 'Across', all)} ${select('up', 'Up', numbers)}
      ${select('by', 'Series', [['-1', 'None'], ...all])}
    </div>`;
  }

  #chart(type: Plotted['type']): TemplateResult {
    const { result, query } = this;
    const content: Plotted = {
      result,
      query,
      type,
      axes: this.#axes,
      showsEther: choices.showsEther,
      theme: document.documentElement.dataset.theme,
    };
    return html`<weir-result-chart role="img" .content=${content}></weir-result-chart>`;
  }
}
