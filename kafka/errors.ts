import { messageOf, WeirError } from '../support/errors.js';

interface KafkaFailure extends Error {
  type?: string;
  retriable?: boolean;
}

/** kafkajs wraps the error that matters in ones about its retries. */
function causes(error: unknown): KafkaFailure[] {
  if (!(error instanceof Error)) return [];
  const several = 'errors' in error && Array.isArray(error.errors) ? (error.errors as KafkaFailure[]) : [];
  // Of a request for several topics, one that is there already is not why it failed.
  const inner = several.find(({ type }) => type !== 'TOPIC_ALREADY_EXISTS') ?? several[0] ?? error.cause;
  return [error, ...causes(inner)];
}

export function errorTypeOf(error: unknown): string | undefined {
  return causes(error).find(({ type }) => type)?.type;
}

const PERMANENT: [RegExp, string][] = [
  [/SASL|authenticat/i, 'Check KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.'],
  [
    /AUTHORIZATION_FAILED/,
    "Give this Kafka user the right to describe, read and write weir's topics and groups.",
  ],
  [
    /alert (?:certificate|bad certificate|unknown ca|handshake failure)/i,
    'The broker wants a client certificate that it trusts. Name one in KAFKA_TLS_CERT, and its key in KAFKA_TLS_KEY.',
  ],
  [
    /certificate|wrong version number/i,
    'Check KAFKA_TLS, and name the CA that signed the certificate in KAFKA_TLS_CA.',
  ],
  [
    /MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE/,
    "Raise the topic's max.message.bytes to 20971520, which fits the longest record.",
  ],
  [
    /INVALID_RECORD\b/,
    "A compacted topic refuses weir's messages, which have no key. Set its cleanup.policy to delete, or choose other topics with --topic-prefix.",
  ],
  [
    /POLICY_VIOLATION/,
    'Try the --partitions and --replication-factor that its policy allows, or create the topics by hand as docs/deployment.md says.',
  ],
  [/INVALID_REPLICATION_FACTOR/, 'Lower --replication-factor to the number of brokers.'],
  [
    /UNSUPPORTED_COMPRESSION_TYPE/,
    'Have the topic written with gzip, snappy, lz4 or zstd. No offset was skipped.',
  ],
];

function nextStepFor(error: unknown): string | undefined {
  const text = causes(error)
    .map(({ name, type, message }) => `${name} ${type} ${message}`)
    .join('\n');
  return PERMANENT.find(([pattern]) => pattern.test(text))?.[1];
}

/** Whether the same work can succeed later with nobody's help. */
export function isTransient(error: unknown): boolean {
  if (error instanceof WeirError) return false;
  // A broker that goes away during a login is reported as a failed login.
  if (/SASL.*(?:Closed connection|ECONN|timed out)/.test(messageOf(error))) return true;
  if (nextStepFor(error)) return false;
  // kafkajs has no class for a request to a broker whose connection timed out, or was closed by another request.
  if (causes(error).some(({ message }) => message === 'Broker not connected')) return true;
  const root = causes(error).at(-1);
  const passing = /Connection|Timeout|BrokerNotFound|NoBrokerAvailable|CoordinatorNotFound|MetadataNotLoaded/;
  const membership = /REBALANCE|UNKNOWN_MEMBER|ILLEGAL_GENERATION|COORDINATOR/;
  return (
    causes(error).some(({ name }) => passing.test(name)) ||
    root?.retriable === true ||
    membership.test(root?.type ?? '')
  );
}

/** A Kafka failure with what to do about it. */
export function explain(error: unknown, brokers: string[], topic?: string): WeirError {
  if (error instanceof WeirError) return error;
  const nextStep =
    nextStepFor(error) ?? 'Check that it is running, and KAFKA_BROKERS and KAFKA_TLS. No offset was skipped.';
  return new WeirError(
    `Kafka at ${brokers.join(', ')}${topic ? `, topic ${topic}` : ''}: ${messageOf(causes(error).at(-1) ?? error)}`,
    nextStep,
    { cause: error },
  );
}
