import { secondsOf, setting } from './address.js';
import { rangeOnLeaving, setUpTheme, showRange, showSite, showTabs } from './controls.js';
import { byId, element, setChoices } from './dom.js';
import { navigate } from './links.js';
import type { Dashboard, Frame, Site, Variable } from './model.js';
import { PanelView } from './panel.js';
import { promptFor, showSearch } from './search.js';

const REFRESH_MS = 1500;

let shown:
  { dashboard: Dashboard; panels: PanelView[]; selects: Map<Variable, HTMLSelectElement> } | undefined;
let shownAddress: string | undefined;
/** Counts refreshes, so that the answers to an earlier one are dropped. */
let turn = 0;
let timer: number | undefined;

async function ask<T>(path: string, search: Record<string, string>): Promise<T> {
  const query = new URLSearchParams({ ...search, database: setting('database') });
  const response = await fetch(`/api/${path}?${query.toString()}`).catch(() => {
    throw new Error('weir is not running. This page carries on when it is back.');
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

function layOut(dashboard: Dashboard): NonNullable<typeof shown> {
  for (const panel of shown?.panels ?? []) panel.dispose();
  const panels = dashboard.panels.map((panel) => new PanelView(panel));
  byId('panels').replaceChildren(...panels.map(({ root }) => root));
  const selects = new Map(
    // The mark in the header stands for `data`.
    (dashboard.templating?.list ?? [])
      .filter(({ type, name }) => type === 'query' && name !== 'data')
      .map((variable) => [variable, element('select', { name: variable.name })]),
  );
  for (const [{ name }, select] of selects)
    select.onchange = () => navigate({ [`var-${name}`]: select.value });
  byId('variables').replaceChildren(
    ...[...selects].map(([{ label }, select]) => element('label', {}, label, select)),
  );
  return { dashboard, panels, selects };
}

async function load(isCurrent: () => boolean): Promise<void> {
  const site = await ask<Site>('site', {});
  if (!isCurrent()) return;
  const wanted = site.dashboards.find(({ uid }) => uid === setting('dashboard')) ?? site.dashboards[0]!;
  if (shown?.dashboard.uid !== wanted.uid) shown = layOut(wanted);
  const { dashboard, panels, selects } = shown;
  const typed = dashboard.templating?.list?.find(({ type }) => type === 'textbox');
  showSite(site);
  if (shownAddress !== location.search) {
    showTabs(site, wanted);
    showRange(dashboard);
    showSearch(typed, rangeOnLeaving(dashboard));
    // Another address's figures must not stand under this one's name.
    for (const panel of panels) panel.wait();
    shownAddress = location.search;
  }
  const prompt = (byId('prompt').textContent = typed ? promptFor(typed) : '');
  byId('panels').hidden = prompt !== '';
  if (prompt) return;

  const [from, to] = (['from', 'to'] as const).map((edge) =>
    secondsOf(setting(edge) || dashboard.time[edge], edge),
  ) as [number, number];
  if (!(from <= to)) throw new Error('The time range must be two dates, the earlier one first.');
  const search: Record<string, string> = { dashboard: dashboard.uid, from: String(from), to: String(to) };
  if (typed) search[`var-${typed.name}`] = setting(`var-${typed.name}`);
  for (const [{ name }, select] of selects) {
    const { data } = await ask<Frame>('frame', { ...search, variable: name });
    if (!isCurrent()) return;
    const choices = data.map(([value, label = value]): [string, string] => [String(value), String(label)]);
    const chosen = setting(`var-${name}`) || (choices[0]?.[0] ?? '');
    if (!choices.some(([value]) => value === chosen)) choices.unshift([chosen, chosen || 'None']);
    setChoices(select, choices, chosen);
    search[`var-${name}`] = chosen;
  }
  await Promise.all(
    panels.map((view) =>
      Promise.all(
        view.panel.targets.map((_, target) =>
          ask<Frame>('frame', { ...search, panel: String(view.panel.id), target: String(target) }),
        ),
      ).then(
        (frames) => isCurrent() && view.show(frames, site.loaded),
        (error: Error) => isCurrent() && view.fail(error.message),
      ),
    ),
  );
}

async function refresh(): Promise<void> {
  clearTimeout(timer);
  const own = ++turn;
  const started = performance.now();
  const problem = await load(() => own === turn).then(
    () => '',
    (error: Error) => error.message,
  );
  if (own !== turn) return;
  byId('problem').textContent = problem;
  byId('panels').classList.toggle('stale', problem !== '');
  // Slow queries are asked less often, so that a page left open takes little from a load.
  const wait = Math.max(REFRESH_MS, 3 * (performance.now() - started));
  if (byId<HTMLInputElement>('live').checked && !document.hidden)
    timer = setTimeout(() => void refresh(), wait);
}

const refreshNow = (): void => void refresh();
setUpTheme(refreshNow);
byId('live').onchange = refreshNow;
addEventListener('popstate', refreshNow);
document.addEventListener('visibilitychange', () => document.hidden || refreshNow());
refreshNow();
