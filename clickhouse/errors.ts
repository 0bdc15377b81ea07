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

const AVOID_FAILURE =
  'Define it with a filter that leaves such rows out, or with a function that cannot fail, such as intDivOrZero or toUInt64OrNull.';

/** A user's aggregate could not be worked out for some row. No row is passed over, so the write stops. */
export class OwnAggregateError extends WeirError {
  private constructor(
    private readonly view: string,
    private readonly reason: string,
  ) {
    super(
      `Your aggregate ${view} fails on a row: ${reason}.`,
      `Run \`weir define ${view} --drop\`, and then this command again. ${AVOID_FAILURE}`,
    );
  }

  /** Undefined for any other failure. `table` is the aggregate that was being summed, unless the error names it. */
  static of(error: unknown, table = messageOf(error)): OwnAggregateError | undefined {
    const view = /\bagg_own_(\w+)_[0-9a-f]{8}(?:_mv)?\b/.exec(table)?.[1];
    const reason = /^(?!weir: )(.*?)\.?:? while executing '/s.exec(messageOf(error))?.[1];
    return view && reason && !isTransient(error) ? new OwnAggregateError(view, reason) : undefined;
  }

  beforeItIsDefined(): WeirError {
    return new WeirError(`${this.view} fails on a stored row: ${this.reason}.`, AVOID_FAILURE);
  }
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

/** The failure of a user's query, with what to do about it. `asker` is what ran it, as `weir sql`. */
export function explainQuery(error: unknown, asker: string): WeirError {
  const [type, message] = [errorType(error) ?? '', messageOf(error)];
  if (/memory limit \(for (?:user|query)\)|(?:user|query) memory limit/i.test(message))
    return new WeirError(
      message,
      "Queries may use half of the built-in ClickHouse's memory, so that loads go on. Narrow this one, or raise --clickhouse-memory.",
    );
  if (/NOT_ENOUGH_SPACE|MEMORY_LIMIT_EXCEEDED/.test(type)) return explain(error);
  return new WeirError(
    message,
    /ACCESS_DENIED|READONLY/.test(type)
      ? `${asker} can only read.`
      : 'docs/views.md lists the views and their columns.',
  );
}
