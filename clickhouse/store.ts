import { randomUUID } from 'node:crypto';
import { addAbortSignal, type Readable } from 'node:stream';
import { fillTemplate, readAsset } from '../support/assets.js';
import { endsWithin } from '../support/time.js';
import { Server, type Endpoint, type QueryOptions } from './server.js';

/** The ClickHouse servers behind one weir. */
export interface Topology {
  /** One endpoint a shard, in shard order, with the right to write. */
  shards: [Endpoint, ...Endpoint[]];
  /** The first shard as a user who can only read, where there is one. */
  reader?: Endpoint;
  /** The servers' own name for these shards, where they have one. */
  cluster?: string;
}

type Cancellable = QueryOptions & { signal: AbortSignal };

/** Tables with these prefixes get a Distributed twin, `all_<name>`, when there are several shards. */
export const STORAGE_TABLE = /^(raw|history|agg|index|log|summary)_/;

/** One weir database, on all of its shards. */
export class Store {
  readonly shards: readonly Server[];
  /** The first shard. Queries over all shards start here, and what is not sharded is kept here. */
  readonly head: Server;
  /** For users' SQL and the dashboards. It cannot write. */
  readonly reader: Server;
  readonly #cancelling = new Set<Promise<unknown>>();

  constructor(
    readonly topology: Topology,
    readonly database: string,
  ) {
    const [first, ...others] = topology.shards;
    this.head = new Server(first, database);
    this.shards = [this.head, ...others.map((endpoint) => new Server(endpoint, database))];
    this.reader = topology.reader
      ? new Server(topology.reader, database)
      : new Server(first, database, { readonly: '2' });
  }

  /**
   * Reads a .sql file of the package. `{{raw_blocks}}` stands for that table across all shards, while a bare
   * `raw_blocks` is the one on the server that runs the query. `fragments` fill other `{{names}}` with SQL.
   */
  sql(path: string, fragments: Record<string, string> = {}): string {
    return this.fill(readAsset(path), fragments);
  }

  /** The same for the text of such a file. */
  fill(template: string, fragments: Record<string, string> = {}): string {
    return fillTemplate(
      template,
      (name) => fragments[name] ?? (STORAGE_TABLE.test(name) ? this.everywhere(name) : undefined),
    );
  }

  /** The name under which a table is read across all shards. */
  everywhere(table: string): string {
    return this.shards.length > 1 ? `all_${table}` : table;
  }

  /** The reader's result for a user, once the query has ended, so that a failure half-way gives nothing. */
  async answer(query: string, format: string, options: Cancellable): Promise<Readable> {
    const settings = { ...options.settings, wait_end_of_query: 1 } as const;
    const { queryId, cancel } = this.#cancellation();
    options.signal.addEventListener('abort', cancel);
    try {
      return await this.reader.bytes(query, format, { ...options, queryId, settings });
    } finally {
      options.signal.removeEventListener('abort', cancel);
    }
  }

  /** The same while the query runs. A failure half-way breaks the stream. */
  async answerAsItComes(query: string, format: string, options: Cancellable): Promise<Readable> {
    const { queryId, cancel } = this.#cancellation();
    options.signal.addEventListener('abort', cancel);
    return addAbortSignal(options.signal, await this.reader.bytes(query, format, { ...options, queryId }));
  }

  /** ClickHouse notices a closed connection only while a query reads, and not in a long join. So an abort kills it. */
  #cancellation(): { queryId: string; cancel: () => void } {
    const queryId = randomUUID();
    const cancel = (): void => {
      const killing = this.head
        .run('KILL QUERY WHERE query_id = {id:String} ASYNC', { params: { id: queryId } })
        // The user may lack that right, or the server be away.
        .catch(() => undefined)
        .finally(() => this.#cancelling.delete(killing));
      this.#cancelling.add(killing);
    };
    return { queryId, cancel };
  }

  async close(): Promise<void> {
    await endsWithin(Promise.all(this.#cancelling), 2000);
    await Promise.all([...this.shards, this.reader].map((server) => server.close()));
  }
}
