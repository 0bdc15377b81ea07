// The boxes and lists that choose the range and the variables.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { Dashboard } from './model.js';
import { isoOf, rangeOf, secondsOf, textOf, type Edge } from './range.js';
import { navigate, setting } from './url.js';

type Choices = [value: string, label: string][];

const CHAIN_RANGES: Choices = [
  ['|', 'All time'],
  ['2015-08-01|2019-01-31', '2015 to 2019'],
  ['now-1y|', 'Last year'],
  ['now-30d|', 'Last 30 days'],
  ['now-24h|', 'Last 24 hours'],
];
const CLOCK_RANGES: Choices = [
  ['|', 'Last 15 minutes'],
  ['now-1h|', 'Last hour'],
  ['now-24h|', 'Last 24 hours'],
  ['now-30d|', 'Last 30 days'],
];

/** A value that is not among the choices is shown as one more. */
export function selectTemplate(
  { name, label, other }: { name: string; label: string; other?: string },
  choices: Choices,
  chosen: string,
  choose: (value: string) => void,
): TemplateResult {
  const all: Choices = choices.some(([value]) => value === chosen)
    ? choices
    : [...choices, [chosen, other ?? (chosen || 'None')]];
  return html`<select
    name=${name}
    aria-label=${label}
    @change=${(event: Event) => choose((event.target as HTMLSelectElement).value)}
  >
    ${all.map(([value, text]) => html`<option value=${value} .selected=${value === chosen}>${text}</option>`)}
  </select>`;
}

const boxesOf = (event: Event): HTMLInputElement[] => [
  ...(event.currentTarget as Element).querySelectorAll('input'),
];

/** A box that holds 31 June has no value, as an emptied one has none. Its own validity tells them apart, and shows the error. */
function takeEdge(event: Event, edge: Edge): void {
  const [date, time] = boxesOf(event) as [HTMLInputElement, HTMLInputElement];
  if (!date.validity.valid || !time.validity.valid) return;
  // The time of `now` was not chosen, so it does not go along to another day.
  const keepsTime = time.value && (event.target === time || !/^(?:now|$)/.test(setting(edge)));
  const seconds = secondsOf(keepsTime ? `${date.value}T${time.value}` : date.value, edge);
  navigate({ [edge]: date.value ? textOf(seconds, edge) : '' });
}

function edgeTemplate(edge: Edge, seconds: number): TemplateResult {
  const label = edge === 'from' ? 'From' : 'To';
  const [date = '', clock = ''] = Number.isNaN(seconds) ? [] : isoOf(seconds).split('T');
  const hasSeconds =
    clock !== '' &&
    !setting(edge).startsWith('now') &&
    setting(edge) !== '' &&
    textOf(seconds, edge).length === 20;
  return html`<span class="edge" @change=${(event: Event) => takeEdge(event, edge)}>
    <label>${label} <input id=${edge} type="date" min="1970-01-01" max="2105-12-31" .value=${date} /></label>
    <input
      id="${edge}-time"
      type="time"
      aria-label=${edge === 'from' ? 'Starting time' : 'Ending time'}
      step=${hasSeconds ? 1 : nothing}
      .value=${clock.slice(0, hasSeconds ? 8 : 5)}
    />
    <span class="fault">That is no date and time, so the range has not changed.</span>
  </span>`;
}

export function rangeTemplate(dashboard: Dashboard): TemplateResult {
  const presets = dashboard.time.from.startsWith('now') ? CLOCK_RANGES : CHAIN_RANGES;
  const { from, to } = rangeOf(dashboard);
  const choose = (value: string): void => navigate({ from: value.split('|')[0]!, to: value.split('|')[1]! });
  return html`${selectTemplate({ name: 'range', label: 'Time range', other: 'Custom' }, presets, `${setting('from')}|${setting('to')}`, choose)}
    ${edgeTemplate('from', from)} ${edgeTemplate('to', to)} <span>UTC</span>`;
}
