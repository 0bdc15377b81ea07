import { json } from 'node:stream/consumers';
import { loadedDatasets } from '../clickhouse/state/counts.js';
import { Store } from '../clickhouse/store.js';
import { DEFAULT_DATABASE, DEMO_DATABASE } from '../runtime/settings.js';
import { flag } from '../support/shell.js';
import { catalogOf } from './catalog.js';
import { loadDashboards } from './dashboards.js';
import { HttpError } from './http-error.js';
import { expandQuery, type Range } from './macros.js';
import type { Frame, Site } from './page/model.js';
import { editorUrl, type Catalog, type Failure, type Result } from './page/sql/model.js';
import { withRangeWorkedOut, withValues } from './panel-sql.js';
import { runQuery } from './sql.js';

interface PanelQuery {
  rawSql: string;
  range: Range;
  /** Fills in the range and the variables. */
  expand: (sql: string) => ReturnType<typeof expandQuery>;
}

const LAST_SECOND = 2 ** 32 - 1;
const MAX_VALUE_LENGTH = 500;

function seconds(search: URLSearchParams, name: string): number {
  const text = search.get(name) ?? '';
  if (!/^\d{1,15}$/.test(text)) throw new HttpError(400, `${name} must be Unix seconds.`);
  return Math.min(Number(text), LAST_SECOND);
}

function flagsFor(database: string, dataDir: string | undefined): string {
  const own =
    { [DEFAULT_DATABASE]: '', [DEMO_DATABASE]: ' --demo' }[database] ?? ` ${flag('database', database)}`;
  return dataDir ? `${own} ${flag('data-dir', dataDir)}` : own;
}

/** An address in one case has no checksum (EIP-55). */
async function checksumWarning(address: string): Promise<string | undefined> {
  if (!/^0x[0-9a-fA-F]{40}$/.test(address) || !/[a-f]/.test(address) || !/[A-F]/.test(address))
    return undefined;
  const { isAddress } = await import('viem/utils');
  return isAddress(address)
    ? undefined
    : 'The capitals of this address do not fit its checksum, so it may be mistyped. Copy it again from its source.';
}

/** What the pages can ask for. A dashboard names a panel or a variable, whose SQL comes from the package. */
export class Api {
  readonly #dashboards = loadDashboards();
  readonly #others = new Map<string, Store>();

  /** `dataDir` is given where a command would not find it by itself. */
  constructor(
    private readonly home: Store,
    private readonly dataDir?: string,
  ) {}

  async site(search: URLSearchParams): Promise<Site> {
    const store = await this.#store(search);
    const [[info], databases, loaded] = await Promise.all([
      store.reader.rows<{ synthetic: boolean }>('SELECT synthetic FROM store_info'),
      this.#databases(),
      loadedDatasets(store),
    ]);
    return {
      dashboards: this.#dashboards,
      database: store.database,
      databases,
      loaded,
      synthetic: info!.synthetic,
      canPlay: store.topology.reader !== undefined,
      flags: flagsFor(store.database, this.dataDir),
      warning: await checksumWarning(search.get('address') ?? ''),
    };
  }

  async frame(search: URLSearchParams, signal: AbortSignal): Promise<Frame> {
    const { rawSql, expand } = this.#panelQuery(search);
    const { query, params } = expand(rawSql);
    const store = await this.#store(search);
    const settings = { date_time_output_format: 'unix_timestamp', max_execution_time: 60 } as const;
    const { meta, data } = (await json(
      await store.answer(query, 'JSONCompact', { params, settings, signal }),
    )) as Frame;
    return { meta, data };
  }

  async catalog(search: URLSearchParams): Promise<Catalog> {
    return catalogOf(await this.#store(search));
  }

  async sql(search: URLSearchParams, query: string, signal: AbortSignal): Promise<Result | Failure> {
    return runQuery(await this.#storeWithReader(search), query, signal);
  }

  /** The SQL page, with the query that `frame` runs for the same `search`. */
  async editorUrl(search: URLSearchParams): Promise<string> {
    const { rawSql, range, expand } = this.#panelQuery(search);
    const plain = await withRangeWorkedOut(await this.#store(search), rawSql, range);
    return editorUrl(withValues(expand(plain)), search.get('database') ?? '');
  }

  /** ClickHouse's own SQL page, as the user who can only read. */
  async playUrl(search: URLSearchParams): Promise<string> {
    const { topology, database } = await this.#storeWithReader(search);
    const { url, username: user, password } = topology.reader!;
    const example = Buffer.from('SELECT * FROM top_contracts LIMIT 10').toString('base64');
    return `${url}/play?${new URLSearchParams({ user, password, url: `${url}/?database=${database}` }).toString()}#${example}`;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#others.values()].map((store) => store.close()));
  }

  #panelQuery(search: URLSearchParams): PanelQuery {
    const dashboard = this.#dashboards.find(({ uid }) => uid === search.get('dashboard'));
    // Panel 1 of a released dashboard says whose data it is, which is now that variable's job.
    const variable = search.get('variable') ?? (search.get('panel') === '1' ? 'data' : null);
    const panel = dashboard?.panels.find(({ id }) => String(id) === search.get('panel'));
    const rawSql = variable
      ? dashboard?.templating?.list?.find(({ name }) => name === variable)?.query
      : search.has('cause')
        ? panel?.empty?.unless?.[Number(search.get('cause'))]?.query
        : panel?.targets[Number(search.get('target'))]?.rawSql;
    if (!rawSql) throw new HttpError(404, 'There is no such panel or variable.');

    const range = { from: seconds(search, 'from'), to: seconds(search, 'to') };
    const valueOf = (name: string): string => {
      const value = search.get(`var-${name}`) ?? '';
      if (value.length > MAX_VALUE_LENGTH)
        throw new HttpError(400, `The ${name} must be at most ${MAX_VALUE_LENGTH} characters.`);
      return value;
    };
    return {
      rawSql,
      range,
      expand: (sql) => expandQuery(sql, range, valueOf, parseInt(panel?.interval ?? '1s')),
    };
  }

  /** The user in CLICKHOUSE_URL will not do, even in read-only mode: it can still reach files and other servers. */
  async #storeWithReader(search: URLSearchParams): Promise<Store> {
    const store = await this.#store(search);
    if (!store.topology.reader) throw new HttpError(404, 'Set CLICKHOUSE_READER_URL to a read-only user.');
    return store;
  }

  async #databases(): Promise<string[]> {
    const rows = await this.home.reader.rows<{ database: string }>(
      `SELECT database FROM system.tables WHERE name = 'log_meta' ORDER BY database`,
    );
    return rows.map(({ database }) => database);
  }

  async #store(search: URLSearchParams): Promise<Store> {
    const name = search.get('database') || this.home.database;
    if (name === this.home.database) return this.home;
    if (!this.#others.has(name) && !(await this.#databases()).includes(name))
      throw new HttpError(404, 'There is no weir database of that name.');
    if (!this.#others.has(name)) this.#others.set(name, new Store(this.home.topology, name));
    return this.#others.get(name)!;
  }
}
