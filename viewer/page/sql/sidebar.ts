// The manual's queries, and the views with their columns.
import { html, nothing, type TemplateResult } from 'lit-html';
import { withCommands } from '../commands.js';
import type { Site } from '../model.js';
import type { Catalog, ViewHelp } from './model.js';

export interface Actions {
  run: (query: string) => void;
  /** Types at the cursor. */
  insert: (text: string) => void;
}

const asName = (name: string): string =>
  /^\w+$/.test(name) ? name : `\`${name.replace(/[`\\]/g, '\\$&')}\``;

function viewTemplate(
  { name, about, query, columns }: ViewHelp,
  site: Site,
  { run, insert }: Actions,
): TemplateResult {
  const first = `SELECT ${columns.map((column) => asName(column.name)).join(', ')}\nFROM ${name}\nLIMIT 100`;
  return html`<details>
    <summary><code>${name}</code></summary>
    <p>${withCommands(about, site)} <button class="link" @click=${() => run(first)}>Show rows</button></p>
    ${query ? html`<pre>${query}</pre>` : nothing}
    <dl>
      ${columns.map(
        (column) =>
          html`<dt>
              <button class="link" title="Insert into the query" @click=${() => insert(asName(column.name))}>
                <code>${column.name}</code>
              </button>
              <small>${column.type}</small>
            </dt>
            <dd>${withCommands(column.meaning, site)}</dd>`,
      )}
    </dl>
  </details>`;
}

export function sidebarTemplate({ groups, examples }: Catalog, site: Site, actions: Actions): TemplateResult {
  return html`<aside class="panel" aria-label="Queries and views">
    <h2>Try a query</h2>
    <ul>
      ${examples.map(({ title, query }) => html`<li><button class="link" @click=${() => actions.run(query)}>${title}</button></li>`)}
    </ul>
    ${groups.map(
      ({ title, views }) =>
        html`<h2>${title}</h2>
          ${views.map((view) => viewTemplate(view, site, actions))}`,
    )}
  </aside>`;
}
