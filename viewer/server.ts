import { hash } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isTransient } from '../clickhouse/errors.js';
import type { Store } from '../clickhouse/store.js';
import { messageOf } from '../support/errors.js';
import { listen, type Listening } from '../support/http.js';
import { Api } from './api.js';
import { StaticFiles } from './files.js';
import { HttpError } from './http-error.js';

const DEFAULT_PORT = 3000;
/** ClickHouse's own limit, max_query_size. */
const MAX_QUERY_BYTES = 262_144;

function headersFor({ importMap }: StaticFiles): Record<string, string> {
  return {
    // An import map has to be inline, and ECharts and the editor add styles so. The editor's marks are data: pictures.
    'Content-Security-Policy': `default-src 'self'; script-src 'self' 'sha256-${hash('sha256', importMap, 'base64')}'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'`,
    'X-Content-Type-Options': 'nosniff',
    // With no-referrer, a browser would give the page's own POST the Origin null.
    'Referrer-Policy': 'same-origin',
    'Cache-Control': 'no-store',
  };
}

/** A browser names the page behind every POST, and a program names none. Another port of this machine is another site. */
async function queryIn(request: IncomingMessage): Promise<string> {
  const { origin, host } = request.headers;
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, 'Only the SQL page may send a query from a browser.');
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((bytes += chunk.length) <= MAX_QUERY_BYTES) chunks.push(chunk);
  if (bytes > MAX_QUERY_BYTES) throw new HttpError(413, `A query can have at most ${MAX_QUERY_BYTES} bytes.`);
  const query = Buffer.concat(chunks).toString();
  if (query.trim() === '') throw new HttpError(400, 'The query is empty.');
  return query;
}

/** Serves the dashboards and the SQL page on loopback. With no `port`, on 3000 or else on a free one. */
export async function serveViewer(store: Store, port?: number, dataDir?: string): Promise<Listening> {
  const api = new Api(store, dataDir);
  const files = new StaticFiles();
  const headers = headersFor(files);

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const send = (status: number, type: string, body: string): void =>
      void response.writeHead(status, { ...headers, 'Content-Type': `${type}; charset=utf-8` }).end(body);
    const sendJson = (body: object, status = 200): void =>
      send(status, 'application/json', JSON.stringify(body));
    const redirect = (Location: string): void => void response.writeHead(302, { ...headers, Location }).end();
    try {
      // Another name is a page elsewhere that has pointed its own domain at this machine.
      if (!/^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i.test(request.headers.host ?? ''))
        throw new HttpError(403, 'Open this page as 127.0.0.1 or localhost.');
      const { pathname, searchParams } = new URL(`http://localhost${request.url}`);
      const method = pathname === '/api/sql' ? 'POST' : 'GET';
      if (request.method?.replace('HEAD', 'GET') !== method)
        throw new HttpError(405, `Only ${method} is served.`);
      const file = files.read(pathname);
      if (file) return send(200, file.type, file.body);
      if (request.headers['sec-fetch-site'] === 'cross-site')
        throw new HttpError(403, 'Only the dashboards may ask for this.');

      const left = new AbortController();
      response.once('close', () => response.writableEnded || left.abort());
      switch (pathname) {
        case '/api/ping':
          return send(200, 'text/plain', '');
        case '/api/site':
          return sendJson(await api.site(searchParams));
        case '/api/frame':
          return sendJson(await api.frame(searchParams, left.signal));
        case '/api/catalog':
          return sendJson(await api.catalog(searchParams));
        case '/api/sql': {
          const reply = await api.sql(searchParams, await queryIn(request), left.signal);
          return sendJson(reply, 'error' in reply ? 400 : 200);
        }
        case '/sql/panel':
          return redirect(await api.editorUrl(searchParams));
        case '/play':
          return redirect(await api.playUrl(searchParams));
        default:
          throw new HttpError(404, 'There is no such page.');
      }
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
