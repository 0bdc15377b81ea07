import { ClickHouseError } from '@clickhouse/client';
import { codeOf, messageOf, WeirError } from '../support/errors.js';

/** ClickHouse's name for an error, such as UNKNOWN_TABLE. */
export function errorType(error: unknown): string | undefined {
  if (error instanceof ClickHouseError && error.type) return error.type;
  return /\(([A-Z][A-Z_]{5,})\)/.exec(messageOf(error))?.[1];
}

/** Another writer holds the table. */
export function isBusy(error: unknown): boolean {
  return errorType(error) === 'QUERY_WITH_SAME_ID_IS_ALREADY_RUNNING';
}

const TRANSIENT_TYPES = new Set([
  'ABORTED',
  'ALL_CONNECTION_TRIES_FAILED',
  'ATTEMPT_TO_READ_AFTER_EOF',
  'CANNOT_READ_ALL_DATA',
  'CANNOT_READ_FROM_SOCKET',
  'MEMORY_LIMIT_EXCEEDED',
  'NETWORK_ERROR',
  'QUERY_WAS_CANCELLED',
  'SESSION_IS_LOCKED',
  'SESSION_NOT_FOUND',
  'SOCKET_TIMEOUT',
  'TIMEOUT_EXCEEDED',
  'TOO_MANY_PARTS',
  'TOO_MANY_SIMULTANEOUS_QUERIES',
  'UNEXPECTED_END_OF_FILE',
]);
const NETWORK_CODE =
  /^(E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|HOSTUNREACH|NETUNREACH)|ERR_STREAM_PREMATURE_CLOSE)$/;

/** Whether the same work can succeed later with nobody's help. */
export function isTransient(error: unknown): boolean {
  const type = errorType(error);
  if (type) return TRANSIENT_TYPES.has(type);
  // Proxies answer for a server that is away with pages of their own.
  const text =
    /socket hang up|Timeout error|Bad Gateway|Service (Temporarily )?Unavailable|Gateway Time-?out/i;
  return NETWORK_CODE.test(codeOf(error) ?? '') || text.test(messageOf(error));
}

/** A transient error other than a lack of memory, which work on the whole of a table may meet every time. */
export function isOutage(error: unknown): boolean {
  return isTransient(error) && errorType(error) !== 'MEMORY_LIMIT_EXCEEDED';
}

const NEXT_STEPS: [RegExp, string][] = [
  [/AUTHENTICATION_FAILED|REQUIRED_PASSWORD/, 'Check the user and password in CLICKHOUSE_URL.'],
  [
    /ACCESS_DENIED|READONLY/,
    'Give the user in CLICKHOUSE_URL all rights on the database (see docs/deployment.md).',
  ],
  [/NOT_ENOUGH_SPACE|No space left/, "Free space on ClickHouse's disk, then run the same command again."],
  [
    /MEMORY_LIMIT_EXCEEDED/,
    'Give ClickHouse more memory (--clickhouse-memory), then run the same command again.',
  ],
  [
    // ClickHouse puts the database's name before each table of a view, and then takes it for the alias.
    /Compound identifier '[a-z]\.\w+' cannot be resolved/,
    "The database's name is also a table's alias in weir's views. Give --database a name of two letters or more.",
  ],
  [
    /UNKNOWN_(TABLE|DATABASE|IDENTIFIER)|NO_SUCH_COLUMN|TYPE_MISMATCH/,
    "One of weir's tables was changed or dropped. Restore it, or build a new database with `weir replay --from-beginning --into NAME`.",
  ],
  [/certificate/i, 'Name the CA that signed the certificate in NODE_EXTRA_CA_CERTS.'],
];

/** A ClickHouse failure with what to do about it. */
export function explain(error: unknown, url?: string): WeirError {
  if (error instanceof WeirError) return error;
  const text = `${errorType(error) ?? ''} ${messageOf(error)}`;
  const nextStep =
    NEXT_STEPS.find(([pattern]) => pattern.test(text))?.[1] ??
    (isTransient(error)
      ? 'Check that it is running, and the address in CLICKHOUSE_URL.'
      : "See the server's log.");
  return new WeirError(`ClickHouse${url ? ` at ${url}` : ''}: ${messageOf(error).split('\n')[0]}`, nextStep, {
    cause: error,
  });
}
