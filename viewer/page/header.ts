import { html, nothing, type TemplateResult } from 'lit-html';
import { selectTemplate } from './controls.js';
import type { Dashboard, Site } from './model.js';
import { searchTemplate } from './search.js';
import { editorUrl } from './sql/model.js';
import { switchTheme } from './theme.js';
import { navigate, setting, urlWith } from './url.js';

export function headerTemplate(site: Site | undefined, current: Dashboard | undefined): TemplateResult {
  const tabs = (site?.dashboards ?? []).map((dashboard) => {
    const isCurrent = dashboard.uid === current?.uid;
    if (!isCurrent && !dashboard.tags.includes('weir')) return nothing;
    const href = isCurrent ? urlWith({}) : urlWith({ dashboard: dashboard.uid });
    return html`<a href=${href} aria-current=${isCurrent ? 'page' : nothing}>${dashboard.title}</a>`;
  });
  const isSql = location.pathname === '/sql';
  const databases = (site?.databases ?? []).map((name): [string, string] => [name, name]);
  const choose = (database: string): void =>
    isSql ? location.assign(editorUrl('', database) + location.hash) : navigate({ database });
  return html`<header class="top">
    <h1><img src="/icon.svg" alt="" />weir</h1>
    <nav aria-label="Dashboards">
      ${tabs}
      <a
        href=${isSql ? location.href : editorUrl('', setting('database'))}
        aria-current=${isSql ? 'page' : nothing}
        >SQL</a
      >
    </nav>
    ${searchTemplate(current)}
    <div class="tools">
      <strong id="synthetic" ?hidden=${!site?.synthetic}>Synthetic data</strong>
      ${site && databases.length > 1 ? selectTemplate({ name: 'database', label: 'Database' }, databases, site.database, choose) : nothing}
      <button
        id="theme"
        title="Switch between light and dark"
        aria-label="Switch between light and dark"
        @click=${switchTheme}
      >
        ◐
      </button>
    </div>
  </header>`;
}
