import { html, nothing, type TemplateResult } from 'lit-html';
import type { Answers } from './answers.js';
import './chart.js';
import { withCommands } from './commands.js';
import './graph.js';
import type { Frame, Panel, Site } from './model.js';
import { panelToolsTemplate } from './panel-tools.js';
import './table.js';
import { formatValue } from './units.js';
import { destinationOf, navigate, setting } from './url.js';

function statTemplate({ fieldConfig: { defaults } }: Panel, { data }: Frame): TemplateResult {
  const value = data.at(-1)?.[0] ?? null;
  const text = html`<span title=${String(value)}>${formatValue(value, defaults)}</span>`;
  const href = destinationOf(defaults, String(value));
  return html`<div class="body">${href ? html`<a href=${href}>${text}</a>` : text}</div>`;
}

function bodyTemplate(panel: Panel, frames: Frame[]): TemplateResult {
  // Its links carry the range, and its colours the theme.
  const content = { panel, frames, url: location.search, theme: document.documentElement.dataset.theme };
  switch (panel.type) {
    case 'stat':
      return statTemplate(panel, frames[0]!);
    case 'table':
      return html`<weir-table class="body" .content=${content}></weir-table>`;
    case 'nodeGraph':
      return html`<weir-graph class="body" .content=${content}></weir-graph>`;
    default:
      return html`<weir-chart class="body" .content=${content}></weir-chart>`;
  }
}

/** A button that does not apply stays focusable, so that the keyboard's place survives the last page. */
function pagerTemplate({ paging }: Panel, shown: number): TemplateResult | typeof nothing {
  if (!paging) return nothing;
  const name = `var-${paging.variable}`;
  const page = Math.min(Math.max(Math.floor(Number(setting(name))) || 1, 1), paging.last);
  if (page === 1 && shown < paging.rows) return nothing;
  const button = (text: string, to: number, applies: boolean): TemplateResult =>
    html`<button
      aria-disabled=${!applies}
      @click=${() => applies && navigate({ [name]: to > 1 ? String(to) : '' })}
    >
      ${text}
    </button>`;
  const first = (page - 1) * paging.rows;
  return html`<footer>
    ${button('Previous', page - 1, page > 1)}
    <span
      >${shown > 0 ? `Rows ${first + 1} to ${first + shown}` : `Page ${page}`}${page === paging.last ? '. Narrow the range for more.' : ''}</span
    >
    ${button('Next', page + 1, shown === paging.rows && page < paging.last)}
  </footer>`;
}

/** Escape hides what the focus or the pointer has opened, until either comes again. */
function setDismissed(isDismissed: boolean): void {
  document.body.classList.toggle('dismissed', isDismissed);
}
addEventListener('keydown', ({ key }) => key === 'Escape' && setDismissed(true));

/** Its `data-state` is loading, drawn, empty, absent or error. It is busy while it shows the answer for another URL. */
export function panelTemplate(panel: Panel, answers: Answers, site: Site): TemplateResult {
  const { id, title, description, type, gridPos, counts, paging } = panel;
  const answer = answers.panels.get(id);
  const isBusy = answer?.url !== location.search;
  const months = !isBusy && counts && answers.months.get(counts.name);
  const reopen = (): void => setDismissed(false);
  const notice = !answer
    ? 'Loading…'
    : answer.state === 'empty'
      ? withCommands(answer.text, site)
      : answer.state === 'error' && answer.text;
  return html`<section
    id="panel-${id}"
    class="panel ${type} ${paging ? 'paged' : ''}"
    style="--width: ${gridPos.w}; --height: ${gridPos.h}"
    data-state=${answer?.state ?? 'loading'}
    ?hidden=${answer?.state === 'absent'}
    aria-busy=${isBusy}
  >
    <header>
      <span class="about" tabindex="0" aria-label=${description} @focus=${reopen} @pointerenter=${reopen}
        >i<span role="tooltip">${withCommands(description, site)}</span></span
      >
      ${answer ? panelToolsTemplate(panel, answers, site) : nothing}
      <h2>${title}</h2>
      ${months ? html`<span class="months">${months}</span>` : nothing}
    </header>
    ${answer?.state === 'drawn' ? bodyTemplate(panel, answer.frames) : html`<div class="notice"><p>${notice}</p></div>`}
    ${answer ? pagerTemplate(panel, answer.state === 'drawn' ? answer.frames[0]!.data.length : 0) : nothing}
  </section>`;
}
