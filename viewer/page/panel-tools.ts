// On each panel: its rows as a file, and its query in the editor.
import { html, type TemplateResult } from 'lit-html';
import { dashboardOf, searchOf, type Answers } from './answers.js';
import { saveCsv } from './download.js';
import type { Frame, Panel, Site } from './model.js';
import { isoOf } from './range.js';
import { setting } from './url.js';

/** A frame has its times as Unix seconds. */
function withReadableTimes({ meta, data }: Frame): Frame {
  const areTimes = meta.map(({ type }) => type.includes('DateTime'));
  const rows = data.map((row) =>
    row.map((value, at) => (areTimes[at] && value !== null ? isoOf(Number(value)) : value)),
  );
  return { meta, data: rows };
}

export function panelToolsTemplate(
  { id, title, targets }: Panel,
  answers: Answers,
  site: Site,
): TemplateResult {
  const answer = answers.panels.get(id);
  const frames = answer?.state === 'drawn' && answer.url === location.search ? answer.frames : [];
  const tools = targets.map(({ refId }, target) => {
    // A graph has two queries, named nodes and edges.
    const part = targets.length > 1 ? ` ${refId}` : '';
    const search = new URLSearchParams({
      ...searchOf(dashboardOf(site), answers),
      panel: String(id),
      target: String(target),
      database: setting('database'),
    });
    const frame = frames[target];
    const stem = `${title}${part}`.toLowerCase().replace(/\W+/g, '-');
    const download = (): void => frame && saveCsv(stem, withReadableTimes(frame));
    return html`<button title="Download these rows" aria-disabled=${!frame} @click=${download}>
        CSV${part}
      </button>
      <a title="Open this panel's query" href="/sql/panel?${search.toString()}">SQL${part}</a>`;
  });
  return html`<span class="panel-tools">${tools}</span>`;
}
