import type { Option } from 'commander';
import { databaseName, integer, matching, option, size } from './arguments.js';

const kafkaName = matching(/^[\w.-]{0,150}$/, 'It must be letters, digits, and any of . _ -');

export const DEFAULT_DATA_DIR = '.weir';

export const SETTINGS: Option[] = [
  option('--data-dir <dir>', 'where the local services keep their data', undefined, DEFAULT_DATA_DIR).env(
    'WEIR_DATA_DIR',
  ),
  option('--any-ports', 'take free ports even where 8123, 9000, 9092 and 3000 are free').env(
    'WEIR_ANY_PORTS',
  ),
  option('--demo', "use the demo's own database and topics").env('WEIR_DEMO'),
  option('--database <name>', 'the ClickHouse database (default: ethereum)', databaseName).env(
    'WEIR_DATABASE',
  ),
  option(
    '--clickhouse-url <urls>',
    'your own ClickHouse, as http(s)://user:password@host:port; several are shards',
  ).env('CLICKHOUSE_URL'),
  option('--clickhouse-reader-url <url>', 'the same server as a read-only user, for SQL and the viewer').env(
    'CLICKHOUSE_READER_URL',
  ),
  option('--clickhouse-cluster <name>', 'spread over the shards of this cluster').env('CLICKHOUSE_CLUSTER'),
  option('--clickhouse-memory <mb>', "each embedded ClickHouse's memory cap", integer(1024), 4096).env(
    'WEIR_CLICKHOUSE_MEMORY',
  ),
  option(
    '--shards <n>',
    'embedded ClickHouse servers, fixed by the first start (default: 1)',
    integer(1, 16),
  ).env('WEIR_SHARDS'),
  option('--no-kafka', 'hand messages to the consumer in this process: same results, no replay').env(
    'WEIR_NO_KAFKA',
  ),
  option('--kafka-brokers <list>', 'your own Kafka, as host:port,host:port').env('KAFKA_BROKERS'),
  option('--kafka-tls', 'connect with TLS').env('KAFKA_TLS'),
  option('--kafka-tls-ca <file>', 'trust this CA certificate; implies --kafka-tls').env('KAFKA_TLS_CA'),
  option('--kafka-tls-cert <file>', 'a client certificate, as PEM; implies --kafka-tls').env(
    'KAFKA_TLS_CERT',
  ),
  option('--kafka-tls-key <file>', "that certificate's key, as PEM with no passphrase").env('KAFKA_TLS_KEY'),
  option('--kafka-sasl-mechanism <name>', 'the password is read from KAFKA_SASL_PASSWORD', (text) =>
    matching(
      /^(?:plain|scram-sha-256|scram-sha-512)$/,
      'It must be plain, scram-sha-256 or scram-sha-512.',
    )(text.toLowerCase()),
  ).env('KAFKA_SASL_MECHANISM'),
  option('--kafka-sasl-username <name>', 'the SASL user').env('KAFKA_SASL_USERNAME'),
  option('--kafka-memory <mb>', "the local Kafka's heap cap", integer(192), 512).env('WEIR_KAFKA_MEMORY'),
  option(
    '--retention <size>',
    'keep the local topics to about this, such as 2GB; a load waits for the consumer',
    size,
  ).env('WEIR_RETENTION'),
  option('--topic-prefix <text>', 'put before every topic name', kafkaName).env('WEIR_TOPIC_PREFIX'),
  option('--partitions <n>', 'of each new topic', integer(1, 10_000), 3).env('WEIR_PARTITIONS'),
  option(
    '--replication-factor <n>',
    "of each new topic; -1 is the broker's default",
    integer(-1, 100),
    -1,
  ).env('WEIR_REPLICATION_FACTOR'),
  option('--compression <codec>', 'of messages (default: lz4, or none for the local Kafka)', [
    'none',
    'lz4',
    'snappy',
    'gzip',
  ]).env('WEIR_COMPRESSION'),
  option('--group <id>', "the consumer group (default: named after the database's id)", kafkaName).env(
    'WEIR_GROUP',
  ),
  option(
    '--session-timeout <seconds>',
    "before a silent consumer's partitions are handed on",
    integer(2, 1800),
    10,
  ).env('WEIR_SESSION_TIMEOUT'),
  option(
    '--workers <n>',
    'threads that validate (default: half the cores up to 4, or none on fewer than 4)',
    integer(0, 64),
  ).env('WEIR_WORKERS'),
  option('--log-format <format>', 'of what goes to stderr', ['text', 'json'], 'text').env('WEIR_LOG_FORMAT'),
];

/** Commander takes any variable that exists as set. An empty one, or a switch set to 0 or false, is not. */
export function dropUnsetVariables(): void {
  for (const { envVar, required } of SETTINGS) {
    if ((required ? /^$/ : /^(?:|0|false|no|off)$/i).test(process.env[envVar!] ?? ''))
      delete process.env[envVar!];
  }
}
