import { fillTemplate, readAsset } from '../support/assets.js';
import { Server, type Endpoint } from './server.js';

/** The ClickHouse servers behind one weir. */
export interface Topology {
  /** One endpoint a shard, in shard order, with the right to write. */
  shards: [Endpoint, ...Endpoint[]];
  /** The first shard as a user who can only read, where there is one. */
  reader?: Endpoint;
  /** The servers' own name for these shards, where they have one. */
  cluster?: string;
}

/** Tables with these prefixes get a Distributed twin, `all_<name>`, when there are several shards. */
export const STORAGE_TABLE = /^(raw|history|agg|index|log|summary)_/;

/** One weir database, on all of its shards. */
export class Store {
  readonly shards: readonly Server[];
  /** The first shard. Queries over all shards start here, and what is not sharded is kept here. */
  readonly head: Server;
  /** For users' SQL and the dashboards. It cannot write. */
  readonly reader: Server;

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
    return fillTemplate(
      readAsset(path),
      (name) => fragments[name] ?? (STORAGE_TABLE.test(name) ? this.everywhere(name) : undefined),
    );
  }

  /** The name under which a table is read across all shards. */
  everywhere(table: string): string {
    return this.shards.length > 1 ? `all_${table}` : table;
  }

  async close(): Promise<void> {
    await Promise.all([...this.shards, this.reader].map((server) => server.close()));
  }
}
