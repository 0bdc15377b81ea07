import { addressWith } from './address.js';
import { element } from './dom.js';
import type { FieldConfig } from './model.js';

export type Changes = Record<string, string>;

/** Shows the page with these settings changed, as a new step of the browser's history. */
export function navigate(changes: Changes): void {
  history.pushState(null, '', addressWith(changes));
  if (changes.dashboard) scrollTo(0, 0);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** A link that needs no reload, and that can still be opened in a new tab. */
export function linkTo(changes: Changes, ...children: (Node | string)[]): HTMLAnchorElement {
  const link = element('a', { href: addressWith(changes) }, ...children);
  link.onclick = (event) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    navigate(changes);
  };
  // The range may have changed since it was drawn.
  link.onpointerenter = link.onfocus = () => (link.href = addressWith(changes));
  return link;
}

/** Where a column's link leads for this value: one of Grafana's, which opens a dashboard and sets a variable. */
export function destinationOf({ links }: FieldConfig, value: string): Changes | undefined {
  const [, dashboard, variable] = /^\/d\/([\w-]+)\?(var-\w+)=/.exec(links?.[0]?.url ?? '') ?? [];
  return dashboard && variable && value ? { dashboard, [variable]: value } : undefined;
}
