// What the SQL page and its server say to each other.

/** For each query. A result is cut at the rows or the megabytes, and a query is stopped at the seconds. */
export const LIMITS = { rows: 10_000, megabytes: 20, seconds: 60 };

export interface Column {
  name: string;
  /** ClickHouse's. */
  type: string;
}

/** The reply of `POST /api/sql`. Integers of 64 bits or more, and decimals, are text. */
export interface Result {
  meta: Column[];
  data: unknown[][];
  /** Whether the query had more rows than these. */
  isCut: boolean;
  rowsRead: string;
  seconds: number;
}

/** Its reply with the status 400. */
export interface Failure {
  /** The problem, and on the last line the next step. */
  error: string;
  /** In the query's characters, from 0. */
  place?: { from: number; to: number };
}

export interface ViewHelp {
  name: string;
  about: string;
  /** Of a user's own view. */
  query?: string;
  columns: { name: string; meaning: string; type?: string }[];
}

export interface Catalog {
  groups: { title: string; views: ViewHelp[] }[];
  examples: { title: string; query: string }[];
}

/** Where the page shows `query` without running it. After the #, a long query meets no server's limit or log. */
export function editorUrl(query: string, database: string): string {
  const search = database ? `?${new URLSearchParams({ database }).toString()}` : '';
  return `/sql${search}${query ? `#${new URLSearchParams({ query }).toString()}` : ''}`;
}
