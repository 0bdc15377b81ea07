// The SQL page. Its URL holds the query, which runs only when the reader says so: a link could come from anyone.
import { html, nothing, render } from 'lit-html';
import { Client } from '../client.js';
import { withCommands } from '../commands.js';
import { headerTemplate } from '../header.js';
import type { Site } from '../model.js';
import { setUpTheme } from '../theme.js';
import { setting } from '../url.js';
import { Editor } from './editor.js';
import { editorUrl, LIMITS, type Catalog, type Failure, type Result } from './model.js';
import { ResultView } from './result.js';
import { sidebarTemplate } from './sidebar.js';

/** Browsers ignore a page that rewrites its URL at every key. */
const URL_DELAY_MS = 300;
const NO_READER =
  'This page runs queries as a read-only user, and none is set. Set CLICKHOUSE_READER_URL, or use `weir sql`.';
const READS_INNER_VIEWS =
  'Views named `base_…` serve the dashboards, and may change in a later release. The views in the list will stay.';

let loaded: { site: Site; catalog: Catalog } | undefined;
let running: { client: Client; began: number } | undefined;
let view: ResultView | undefined;
let [status, problem] = ['', ''];
let urlTimer: number | undefined;

const editor = new Editor(
  () => void run(),
  () => {
    clearTimeout(urlTimer);
    urlTimer = setTimeout(() => (writeUrl(), draw()), URL_DELAY_MS);
  },
);

function writeUrl(how: 'pushState' | 'replaceState' = 'replaceState'): void {
  history[how](null, '', editorUrl(editor.query, setting('database')));
}

function cancel(): void {
  running?.client.close();
  [running, status] = [undefined, 'Cancelled.'];
  draw();
}

async function run(): Promise<void> {
  const { query } = editor;
  running?.client.close();
  const own = (running = { client: new Client(), began: Date.now() });
  [problem, view] = [editor.mark(), undefined];
  writeUrl();
  draw();
  const reply = await own.client
    .ask<Result | Failure>('sql', {}, query)
    .catch((error: Error): Failure => ({ error: error.message }));
  own.client.close();
  if (running !== own) return;
  running = undefined;
  // The place is one of the query as it was sent.
  if ('error' in reply) problem = (editor.query === query ? editor.mark(reply) : '') + reply.error;
  else view = new ResultView(reply, query, draw);
  status = view?.summary ?? '';
  draw();
}

/** As a new step of the browser's history, so that Back gives the query that was there. */
function runAnother(query: string): void {
  writeUrl();
  editor.query = query;
  writeUrl('pushState');
  scrollTo(0, 0);
  void run();
}

function followUrl(): void {
  const query = new URLSearchParams(location.hash.slice(1)).get('query') ?? '';
  if (query === editor.query) return;
  running?.client.close();
  [editor.query, running, view, status, problem] = [query, undefined, undefined, '', ''];
  draw();
}

function draw(): void {
  const { site, catalog } = loaded ?? {};
  const note = site && (!site.canPlay ? NO_READER : /\bbase_(?!fee)/.test(editor.query) && READS_INNER_VIEWS);
  const waited = running && `Running for ${Math.floor((Date.now() - running.began) / 1000)} s…`;
  render(
    html`${headerTemplate(site, undefined)}
      <main id="sql">
        <div class="work">
          ${editor.element}
          <div class="toolbar">
            <button id="run" title="Ctrl+Enter" @click=${run}>Run</button>
            <button ?hidden=${!running} @click=${cancel}>Cancel</button>
            <span id="status" role="status" aria-busy=${running !== undefined}>${waited ?? status}</span>
            <small>
              Read-only, for at most ${LIMITS.seconds} s and ${LIMITS.rows.toLocaleString('en-US')} rows.
              <a
                id="play"
                target="_blank"
                rel="noreferrer"
                href="/play${location.search}"
                ?hidden=${!site?.canPlay}
                >ClickHouse's own page</a
              >
            </small>
          </div>
          <p id="problem" role="alert" ?hidden=${!problem}>${problem}</p>
          ${note ? html`<p class="banner">${withCommands(note, site)}</p>` : nothing} ${view?.template()}
        </div>
        ${site && catalog ? sidebarTemplate(catalog, site, { run: runAnother, insert: (text) => editor.insert(text) }) : nothing}
      </main>`,
    document.body,
  );
}

async function load(): Promise<void> {
  const client = new Client();
  try {
    const [site, catalog] = await Promise.all([
      client.ask<Site>('site', {}),
      client.ask<Catalog>('catalog', {}),
    ]);
    [loaded, editor.views] = [{ site, catalog }, catalog.groups.flatMap(({ views }) => views)];
  } catch (error) {
    problem ||= (error as Error).message;
  }
  client.close();
  draw();
}

setUpTheme(draw);
addEventListener('popstate', followUrl);
// A view may have been defined meanwhile, in a terminal.
addEventListener('focus', () => void load());
setInterval(() => running && draw(), 1000);
followUrl();
await load();
