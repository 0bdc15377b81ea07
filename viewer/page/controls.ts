import { setting } from './address.js';
import { byId, setChoices } from './dom.js';
import { linkTo, navigate, type Changes } from './links.js';
import type { Dashboard, Site } from './model.js';

const CHAIN_RANGES: [string, string][] = [
  ['|', 'All time'],
  ['2015-08-01|2019-01-31', '2015 to 2019'],
  ['now-1y|', 'Last year'],
  ['now-30d|', 'Last 30 days'],
  ['now-24h|', 'Last 24 hours'],
];
const CLOCK_RANGES: [string, string][] = [
  ['|', 'Last 15 minutes'],
  ['now-1h|', 'Last hour'],
  ['now-24h|', 'Last 24 hours'],
  ['now-30d|', 'Last 30 days'],
];

/** A dashboard about the pipeline runs on the clock, and the others on the chain's time. */
function usesClock({ time }: Dashboard): boolean {
  return time.from.startsWith('now');
}

/** A range goes along to another dashboard, unless only one of the two runs on the clock. */
export function rangeOnLeaving(current: Dashboard, forClock = false): Changes {
  return usesClock(current) === forClock ? {} : { from: '', to: '' };
}

export function showTabs(site: Site, current: Dashboard): void {
  const tabs = site.dashboards
    .filter((dashboard) => dashboard === current || dashboard.tags.includes('weir'))
    .map((dashboard) => {
      const tab = linkTo(
        { dashboard: dashboard.uid, ...rangeOnLeaving(current, usesClock(dashboard)) },
        dashboard.title,
      );
      return Object.assign(tab, { ariaCurrent: dashboard === current ? 'page' : null });
    });
  byId('tabs').replaceChildren(...tabs);
  byId('description').textContent = current.description;
  document.title = `${current.title} · weir`;
}

export function showRange(dashboard: Dashboard): void {
  const presets = usesClock(dashboard) ? CLOCK_RANGES : CHAIN_RANGES;
  const chosen = `${setting('from')}|${setting('to')}`;
  const select = byId<HTMLSelectElement>('range');
  setChoices(
    select,
    presets.some(([value]) => value === chosen) ? presets : [...presets, [chosen, 'Custom']],
    chosen,
  );
  select.onchange = () => {
    const [from = '', to = ''] = select.value.split('|');
    navigate({ from, to });
  };
  for (const edge of ['from', 'to']) {
    const input = byId<HTMLInputElement>(edge);
    if (document.activeElement !== input) input.value = /^\d{4}-\d\d-\d\d/.exec(setting(edge))?.[0] ?? '';
    input.onchange = () => input.validity.valid && navigate({ [edge]: input.value });
  }
}

export function showSite(site: Site): void {
  byId('synthetic').hidden = !site.synthetic;
  byId('unloaded').hidden = site.loaded.length > 0 || site.synthetic;
  const play = byId<HTMLAnchorElement>('play');
  play.hidden = !site.canPlay;
  play.href = `/play?database=${encodeURIComponent(site.database)}`;
  const select = byId<HTMLSelectElement>('database');
  select.hidden = site.databases.length < 2;
  setChoices(
    select,
    site.databases.map((name) => [name, name]),
    site.database,
  );
  select.onchange = () => navigate({ database: select.value });
}

export function setUpTheme(onChange: () => void): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const { dataset } = document.documentElement;
  const apply = (): void =>
    void (dataset.theme = localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light'));
  apply();
  system.onchange = () => (apply(), onChange());
  byId('theme').onclick = () => {
    localStorage.setItem('theme', dataset.theme === 'dark' ? 'light' : 'dark');
    apply();
    onChange();
  };
}
