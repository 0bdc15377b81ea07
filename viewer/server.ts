import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { isTransient } from '../clickhouse/errors.js';
import type { Store } from '../clickhouse/store.js';
import { assetPath, readAsset } from '../support/assets.js';
import { messageOf } from '../support/errors.js';
import { listen, type Listening } from '../support/http.js';
import { Api, HttpError } from './api.js';

const DEFAULT_PORT = 3000;
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};
const IMPORT_MAP = /<script type="importmap">([^<]*)</.exec(readAsset('viewer/static/index.html'))![1]!;
const HEADERS = {
  // An import map has to be inline, and ECharts styles its tooltips so.
  'Content-Security-Policy': `default-src 'self'; script-src 'self' 'sha256-${hash('sha256', IMPORT_MAP, 'base64')}'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'`,
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
};

/** Every file that is served, by its path in the URL. */
function staticFiles(): Map<string, string> {
  const require = createRequire(import.meta.url);
  const echarts = dirname(require.resolve('echarts/package.json'));
  // Node is given a build of its own, in a folder beside the browser's files.
  const lit = join(dirname(require.resolve('lit-html')), '..');
  const files = new Map([
    ['/', assetPath('viewer/static/index.html')],
    ['/echarts.js', join(echarts, 'dist/echarts.min.js')],
  ]);
  for (const name of ['lit-html.js', 'directive.js', 'directive-helpers.js', 'directives/keyed.js'])
    files.set(`/lit-html/${name}`, join(lit, name));
  for (const folder of ['viewer/static', 'dist/viewer/page']) {
    for (const name of readdirSync(assetPath(folder)))
      if (extname(name) in TYPES) files.set(`/${name}`, assetPath(`${folder}/${name}`));
  }
  return files;
}

/** Serves the dashboards on loopback. With no `port`, on 3000 or else on a free one. */
export async function serveViewer(store: Store, port?: number, dataDir?: string): Promise<Listening> {
  const api = new Api(store, dataDir);
  const files = staticFiles();

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const send = (status: number, type: string, body: string | Buffer): void =>
      void response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
    try {
      // Another name is a page elsewhere that has pointed its own domain at this machine.
      if (!/^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i.test(request.headers.host ?? ''))
        throw new HttpError(403, 'Open this page as 127.0.0.1 or localhost.');
      if (request.method !== 'GET' && request.method !== 'HEAD')
        throw new HttpError(405, 'Only GET is served.');
      const { pathname, searchParams } = new URL(`http://localhost${request.url}`);
      const file = files.get(pathname);
      if (file) return send(200, TYPES[extname(file)]!, readFileSync(file));
      if (request.headers['sec-fetch-site'] === 'cross-site')
        throw new HttpError(403, 'Only the dashboards may ask for this.');

      if (pathname === '/api/ping') return send(200, 'text/plain', '');
      const left = new AbortController();
      response.once('close', () => response.writableEnded || left.abort());
      if (pathname === '/api/site')
        return send(200, 'application/json', JSON.stringify(await api.site(searchParams)));
      if (pathname === '/api/frame')
        return send(200, 'application/json', JSON.stringify(await api.frame(searchParams, left.signal)));
      if (pathname === '/play')
        return void response.writeHead(302, { ...HEADERS, Location: await api.playUrl(searchParams) }).end();
      throw new HttpError(404, 'There is no such page.');
    } catch (error) {
      const away = isTransient(error);
      const message = `${away ? 'ClickHouse is not answering: ' : ''}${messageOf(error).split('\n')[0]}`;
      send(error instanceof HttpError ? error.status : away ? 503 : 500, 'text/plain', message);
    }
  }

  const server = createServer((request, response) => void respond(request, response));
  const listening = await listen(server, '127.0.0.1', port ?? DEFAULT_PORT).catch((error: Error) =>
    port === undefined ? listen(server, '127.0.0.1', 0) : Promise.reject(error),
  );
  return { url: listening.url, close: () => listening.close().then(() => api.close()) };
}
