import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import {
  ClickHouseLogLevel,
  createClient,
  type BaseQueryParams,
  type ClickHouseClient,
  type ClickHouseSettings,
  type DataFormat,
} from '@clickhouse/client';
import { SEMANTICS } from './semantics.js';
import { Watchdog } from './watchdog.js';

export interface Endpoint {
  /** Scheme, host and port, with no credentials, so it is safe to print. */
  url: string;
  username: string;
  password: string;
}

export interface QueryOptions {
  /** Values for `{name:Type}` placeholders: the only way in for users' text. */
  params?: Record<string, unknown>;
  settings?: ClickHouseSettings;
  /** ClickHouse refuses a query whose id is already running. */
  queryId?: string;
  /** Queries in one session share temporary tables, and run one at a time. */
  sessionId?: string;
  signal?: AbortSignal;
}

/** Settings with which a DELETE writes a small patch, and leaves the table's parts alone. */
export const PATCH_DELETE: ClickHouseSettings = {
  lightweight_delete_mode: 'lightweight_update_force',
  allow_experimental_lightweight_update: 1,
};

/** Settings with which an INSERT into one partition writes one part, and so all of its rows or none. */
export const ONE_BLOCK: ClickHouseSettings = {
  max_insert_threads: '1',
  min_insert_block_size_rows: '1000000000',
  min_insert_block_size_bytes: '1000000000000',
  insert_deduplicate: 0,
};

// A verify over the whole chain sends nothing until it is done.
const REQUEST_TIMEOUT_MS = 3_600_000;

/** One database on one ClickHouse server, over HTTP. 64-bit and wider integers arrive as strings. */
export class Server {
  readonly #client: ClickHouseClient;
  /** Has connections of its own, so that a ping never waits behind queries. */
  readonly #pinger: ClickHouseClient;
  readonly #watchdog = new Watchdog((signal) => this.#ping(signal));

  constructor(
    readonly endpoint: Endpoint,
    readonly database: string,
    settings: ClickHouseSettings = {},
  ) {
    this.#client = createClient({
      ...endpoint,
      database,
      application: 'weir',
      request_timeout: REQUEST_TIMEOUT_MS,
      max_open_connections: 16,
      log: { level: ClickHouseLogLevel.OFF },
      clickhouse_settings: { ...SEMANTICS, ...settings },
    });
    this.#pinger = createClient({ ...endpoint, log: { level: ClickHouseLogLevel.OFF } });
  }

  rows<Row>(query: string, options: QueryOptions = {}): Promise<Row[]> {
    return this.#send(query, options, async (request) =>
      (await this.#client.query({ ...request, format: 'JSONEachRow' })).json<Row>(),
    );
  }

  /** The rows of a large result, a network chunk at a time. */
  async *streamRows<Row>(query: string, options: QueryOptions = {}): AsyncGenerator<Row[]> {
    const result = await this.#send(query, options, (request) =>
      this.#client.query({ ...request, format: 'JSONEachRow' }),
    );
    for await (const rows of result.stream<Row>()) yield rows.map((row) => row.json());
  }

  /** The result's bytes in any ClickHouse format. The caller reads the stream to its end, or destroys it. */
  async bytes(query: string, format: string, options: QueryOptions = {}): Promise<Readable> {
    const settings = { ...options.settings, default_format: format as DataFormat };
    return (await this.#send(query, { ...options, settings }, (request) => this.#client.exec(request)))
      .stream;
  }

  /** Runs a statement to its end. */
  async run(query: string, options: QueryOptions = {}): Promise<void> {
    await this.#send(query, awaited(options), (request) => this.#client.command(request));
  }

  /** Runs an `INSERT … FORMAT` statement with `buffers` as its data. */
  async upload(query: string, buffers: Iterable<Uint8Array>, options: QueryOptions = {}): Promise<void> {
    const values = Readable.from(buffers, { objectMode: false });
    await this.#send(query, awaited(options), async (request) =>
      (await this.#client.exec({ ...request, values })).stream.toArray(),
    );
  }

  async insert(table: string, values: object[], options: QueryOptions = {}): Promise<void> {
    await this.#send('', awaited(options), (request) =>
      this.#client.insert({ ...request, table, values, format: 'JSONEachRow' }),
    );
  }

  /** Runs `work` in a new session, whose temporary tables are dropped when it ends. */
  async inSession<T>(work: (sessionId: string) => Promise<T>): Promise<T> {
    const sessionId = randomUUID();
    try {
      return await work(sessionId);
    } finally {
      // Should this fail, the session's timeout does the same.
      await this.run('SELECT 1', { sessionId, settings: { close_session: 1 } }).catch(() => undefined);
    }
  }

  answers(): Promise<boolean> {
    return this.#ping(AbortSignal.timeout(2000));
  }

  async close(): Promise<void> {
    await Promise.all([this.#client.close(), this.#pinger.close()]);
  }

  async #ping(signal: AbortSignal): Promise<boolean> {
    return (await this.#pinger.ping({ select: false, abort_signal: signal })).success;
  }

  #send<T>(
    query: string,
    options: QueryOptions,
    send: (request: BaseQueryParams & { query: string }) => Promise<T>,
  ): Promise<T> {
    const request = {
      query,
      query_params: options.params,
      clickhouse_settings: options.settings,
      query_id: options.queryId,
      session_id: options.sessionId,
    };
    return this.#watchdog.guard((signal) => send({ ...request, abort_signal: signal }), options.signal);
  }
}

/** Holds the response back until the query has ended, so that a late failure is not an HTTP 200. */
function awaited(options: QueryOptions): QueryOptions {
  return { ...options, settings: { ...options.settings, wait_end_of_query: 1, async_insert: 0 } };
}

/** An `Array(UInt64)` parameter of these decimal numbers. The client would quote each. */
export function numberArray(numbers: string[]): string {
  return `[${numbers.map(BigInt).join()}]`;
}
