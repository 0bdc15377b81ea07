import type { QueryOptions, Server } from '../../clickhouse/server.js';
import type { Store } from '../../clickhouse/store.js';
import { statementsOf } from '../../support/assets.js';

/** Rows that are gathered for one upload. */
const UPLOAD_ROWS = 100_000;

/** One search. ClickHouse does its filtering in temporary tables, which go with the session. */
export class Session {
  readonly head: Server;
  /** What the `{{names}}` of the scripts in sql/ stand for. */
  readonly fragments: Record<string, string> = {};
  readonly options: QueryOptions;

  constructor(
    private readonly store: Store,
    options: Pick<QueryOptions, 'params' | 'signal' | 'sessionId'>,
  ) {
    this.head = store.head;
    this.options = { ...options, settings: { session_timeout: '300' } };
  }

  sql(script: string): string {
    return this.store.sql(`analysis/wash/sql/${script}.sql`, this.fragments);
  }

  async run(statements: string): Promise<void> {
    for (const statement of statementsOf(statements)) await this.head.run(statement, this.options);
  }

  read<Row>(query: string): AsyncGenerator<Row[]> {
    return this.head.streamRows<Row>(query, this.options);
  }

  /** Stores `rows` by a script that reads tab-separated input. They may come from a query of this session. */
  async upload(script: string, rows: AsyncIterable<(string | number)[][]>): Promise<void> {
    const { params, signal } = this.options;
    const lines: string[] = [];
    const send = (): Promise<void> =>
      this.head.upload(this.sql(script), [Buffer.from(lines.splice(0).join(''))], { params, signal });
    for await (const some of rows) {
      for (const row of some) lines.push(`${row.join('\t')}\n`);
      if (lines.length >= UPLOAD_ROWS) await send();
    }
    if (lines.length > 0) await send();
  }
}
