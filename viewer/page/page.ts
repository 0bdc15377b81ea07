// The whole page, from its URL and the answers.
import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { choiceVariables, chosenOf, dashboardOf, usesRange, type Answers } from './answers.js';
import { withCommands } from './commands.js';
import { rangeTemplate, selectTemplate } from './controls.js';
import { headerTemplate } from './header.js';
import type { Dashboard, Site } from './model.js';
import { panelTemplate } from './panel.js';
import { rangeFault } from './range.js';
import { promptFor } from './search.js';
import { formatValue } from './units.js';
import { navigate } from './url.js';

/** A refresh that takes longer than this leaves figures that no longer pass for live. */
const PATIENCE_MS = 10_000;

interface Liveness {
  isLive: boolean;
  onLive: (isLive: boolean) => void;
  /** When the refresh that is under way was begun. */
  askingSince?: number;
}

function controlsTemplate(
  answers: Answers,
  dashboard: Dashboard,
  { isLive, onLive }: Liveness,
): TemplateResult {
  const variables = choiceVariables(dashboard).map(
    (variable) =>
      html`<label class="variable"
        >${variable.label}
        ${selectTemplate(variable, answers.choices.get(variable.name) ?? [], chosenOf(answers, variable.name), (value) => navigate({ [`var-${variable.name}`]: value }))}
      </label>`,
  );
  const age = answers.asked && formatValue(Math.round((Date.now() - answers.asked) / 1000), { unit: 's' });
  return html`<div class="controls">
    <p id="description">${dashboard.description}</p>
    ${variables} ${usesRange(dashboard) ? rangeTemplate(dashboard) : nothing}
    <label
      ><input id="live" type="checkbox" .checked=${isLive} @change=${() => onLive(!isLive)} /> Live</label
    >
    <span id="age">${age ? `Figures from ${age} ago` : ''}</span>
  </div>`;
}

function bodyTemplate(answers: Answers, site: Site, dashboard: Dashboard, isStale: boolean): TemplateResult {
  const prompt = promptFor(dashboard);
  const isHidden = prompt !== '' || (usesRange(dashboard) && rangeFault(dashboard) !== '');
  const unloaded =
    'Nothing is loaded yet. Run `weir ingest FOLDER` in another terminal, and this page fills as it goes.';
  return html`<p class="banner" id="unloaded" ?hidden=${site.loaded.length > 0 || site.synthetic}>
      ${withCommands(unloaded, site)}
    </p>
    <p
      class="banner"
      id="warning"
      ?hidden=${!site.warning || !dashboard.subject || answers.asked === undefined}
    >
      ${site.warning}
    </p>
    <p id="prompt" role="status" ?hidden=${!prompt}>${prompt}</p>
    <main class=${isStale ? 'stale' : ''} ?hidden=${isHidden}>
      ${keyed(
        answers.subject,
        dashboard.panels.map((panel) => panelTemplate(panel, answers, site)),
      )}
    </main>`;
}

export function pageTemplate(answers: Answers, liveness: Liveness): TemplateResult {
  const { site, asked } = answers;
  const dashboard = site && dashboardOf(site);
  const isSlow = asked !== undefined && Date.now() - (liveness.askingSince ?? Infinity) > PATIENCE_MS;
  const problem =
    answers.problem ||
    (dashboard && usesRange(dashboard) ? rangeFault(dashboard) : '') ||
    (isSlow ? 'Still waiting for ClickHouse, so some of these figures are old.' : '');
  document.title = dashboard ? `${dashboard.title} · weir` : 'weir';
  return html`${headerTemplate(site, dashboard)}
    ${dashboard ? controlsTemplate(answers, dashboard, liveness) : nothing}
    <p id="problem" role="alert" ?hidden=${!problem}>${problem}</p>
    ${site && dashboard ? bodyTemplate(answers, site, dashboard, problem !== '') : nothing}`;
}
