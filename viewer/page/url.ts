// All that is shown follows from the page's URL, which uses Grafana's names. So it can be shared, reloaded and gone back to.
import type { FieldConfig } from './model.js';

/** An empty value removes a setting. */
export type Changes = Record<string, string>;

/** Where the reader was on a page, kept with its entry in the browser's history. */
interface Place {
  top: number;
  /** The panel and the URL of the link that had the focus. */
  focus?: [panel: string, href: string];
}

/** Pipeline runs on the clock, and the other dashboards on the chain's time. The range that is not in use waits under `other-`. */
const CLOCK_DASHBOARD = 'weir-pipeline';

export function setting(name: string): string {
  return new URLSearchParams(location.search).get(name) ?? '';
}

export const isPageNumber = (name: string): boolean => /^var-(?:\w+_)?page$/.test(name);

/** A list starts again at its first page when anything else changes, and another dashboard gets no variable of this one. */
export function urlWith(changes: Changes): string {
  const search = new URLSearchParams(location.search);
  const onlyTurns = Object.keys(changes).every(isPageNumber);
  for (const name of [...search.keys()])
    if (changes.dashboard ? name.startsWith('var-') : isPageNumber(name) && !onlyTurns) search.delete(name);
  const swaps =
    changes.dashboard &&
    (changes.dashboard === CLOCK_DASHBOARD) !== (setting('dashboard') === CLOCK_DASHBOARD);
  const swapped = (swaps ? ['from', 'to'] : []).flatMap((edge) => [
    [edge, setting(`other-${edge}`)] as const,
    [`other-${edge}`, setting(edge)] as const,
  ]);
  for (const [name, value] of [...swapped, ...Object.entries(changes)]) {
    if (value) search.set(name, value);
    else search.delete(name);
  }
  return `/?${search.toString()}`;
}

/** Where a column's link leads for this value: one of Grafana's, which opens a dashboard and sets a variable. */
export function destinationOf({ links }: FieldConfig, value: string): string | undefined {
  const [, dashboard, variable] = /^\/d\/([\w-]+)\?(var-\w+)=/.exec(links?.[0]?.url ?? '') ?? [];
  if (!dashboard || !variable || !value || value === 'Unknown') return undefined;
  return urlWith({ dashboard, [variable]: value });
}

function rememberPlace(): void {
  const link = document.activeElement;
  const panel = link?.closest('.panel')?.id;
  const href = link?.getAttribute('href');
  history.replaceState(
    { top: scrollY, focus: panel && href ? [panel, href] : undefined } satisfies Place,
    '',
  );
}

/** Puts the reader back where they left this page, if they have been here. Its panels must be drawn. */
export function returnToPlace(): void {
  const place = history.state as Place | null;
  if (!place) return;
  const [panel = '', href] = place.focus ?? [];
  const links = [...(document.getElementById(panel)?.querySelectorAll('a') ?? [])];
  links.find((link) => link.getAttribute('href') === href)?.focus({ preventScroll: true });
  scrollTo(0, place.top);
}

/** Shows another URL as a new step of the browser's history. */
export function go(url: string): void {
  if (location.pathname !== '/') return location.assign(url);
  const subjectOf = (): string =>
    ['dashboard', 'var-address', 'var-transaction', 'var-token', 'var-ring'].map(setting).join();
  const before = subjectOf();
  if (url === `/${location.search}`) return;
  rememberPlace();
  history.pushState(null, '', url);
  if (subjectOf() !== before) scrollTo(0, 0);
  dispatchEvent(new PopStateEvent('popstate'));
}

export const navigate = (changes: Changes): void => go(urlWith(changes));

/** Makes the page's own links need no reload. They can still be opened in a new tab. */
export function takeOverHistory(): void {
  history.scrollRestoration = 'manual';
  addEventListener('pagehide', rememberPlace);
  addEventListener('click', (event) => {
    const href = (event.target as Element).closest('a')?.getAttribute('href');
    if (!href?.startsWith('/?') || event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(href);
  });
}
