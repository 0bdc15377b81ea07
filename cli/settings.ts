import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Option } from 'commander';
import type { Endpoint } from '../clickhouse/server.js';
import type { KafkaSettings } from '../kafka/connection.js';
import { messageOf, UsageError } from '../support/errors.js';
import type { LogFormat } from '../support/log.js';
import { databaseName, integer, matching, option } from './arguments.js';

/** What every command accepts. */
export interface Settings {
  dataDir: string;
  anyPorts?: boolean;
  demo?: boolean;
  database?: string;
  clickhouseUrl?: string;
  clickhouseReaderUrl?: string;
  clickhouseCluster?: string;
  clickhouseMemory: number;
  shards?: number;
  kafka: boolean;
  kafkaBrokers?: string;
  kafkaTls?: boolean;
  kafkaTlsCa?: string;
  kafkaSaslMechanism?: NonNullable<KafkaSettings['sasl']>['mechanism'];
  kafkaSaslUsername?: string;
  kafkaMemory: number;
  topicPrefix?: string;
  partitions: number;
  replicationFactor: number;
  compression?: KafkaSettings['compression'];
  group?: string;
  sessionTimeout: number;
  workers?: number;
  logFormat: LogFormat;
}

const kafkaName = matching(/^[\w.-]{0,150}$/, 'It must be letters, digits, and any of . _ -');

export const SETTINGS: Option[] = [
  option('--data-dir <dir>', 'where the local services keep their data', undefined, '.weir').env(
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
  option('--kafka-sasl-mechanism <name>', 'the password is read from KAFKA_SASL_PASSWORD', (text) =>
    matching(
      /^(?:plain|scram-sha-256|scram-sha-512)$/,
      'It must be plain, scram-sha-256 or scram-sha-512.',
    )(text.toLowerCase()),
  ).env('KAFKA_SASL_MECHANISM'),
  option('--kafka-sasl-username <name>', 'the SASL user').env('KAFKA_SASL_USERNAME'),
  option('--kafka-memory <mb>', "the local Kafka's heap cap", integer(192), 512).env('WEIR_KAFKA_MEMORY'),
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
  option('--workers <n>', 'threads that validate (default: half the cores, up to 4)', integer(1, 64)).env(
    'WEIR_WORKERS',
  ),
  option('--log-format <format>', 'of what goes to stderr', ['text', 'json'], 'text').env('WEIR_LOG_FORMAT'),
];

/** Commander takes any variable that exists as set. An empty one, or a switch set to 0 or false, is not. */
export function dropUnsetVariables(): void {
  for (const { envVar, required } of SETTINGS) {
    if ((required ? /^$/ : /^(?:|0|false|no|off)$/i).test(process.env[envVar!] ?? ''))
      delete process.env[envVar!];
  }
}

export const DEMO_DATABASE = 'ethereum_demo';

export function dataDirOf(settings: Settings): string {
  return resolve(settings.dataDir);
}

export function databaseOf({ database, demo, clickhouseUrl }: Settings): string {
  if (database || demo) return database ?? DEMO_DATABASE;
  const [first = ''] = splitUrls(clickhouseUrl ?? '');
  const named = URL.canParse(first) ? new URL(first).pathname.slice(1) : '';
  return /^\w+$/.test(named) ? named : 'ethereum';
}

function splitUrls(list: string): string[] {
  return list.split(/\s*,\s*(?=https?:\/\/)/).map((url) => url.trim());
}

/** The URLs hold passwords, so an error never repeats them. */
export function parseEndpoints(list: string, variable: string): [Endpoint, ...Endpoint[]] {
  return splitUrls(list).map((text) => {
    try {
      const { protocol, origin, username, password, searchParams } = new URL(text);
      if (!/^https?:$/.test(protocol)) throw new Error('not HTTP');
      return {
        url: origin,
        username: decodeURIComponent(username) || (searchParams.get('user') ?? 'default'),
        password: decodeURIComponent(password) || (searchParams.get('password') ?? ''),
      };
    } catch {
      throw new UsageError(
        `${variable} is not a URL of ClickHouse's HTTP interface.`,
        'Write http://USER:PASSWORD@HOST:8123, with any special character in the password percent-encoded.',
      );
    }
  }) as [Endpoint, ...Endpoint[]];
}

/** For the local broker at `localBroker`, or else for the user's own. */
export function kafkaSettingsOf(settings: Settings, localBroker?: string): KafkaSettings {
  const { partitions, replicationFactor, topicPrefix = '', demo } = settings;
  // On loopback, compressing costs more than it saves.
  const compression = settings.compression ?? (localBroker ? 'none' : 'lz4');
  const topics = {
    partitions,
    replicationFactor,
    compression,
    topicPrefix: topicPrefix + (demo ? 'demo.' : ''),
  };
  if (localBroker) return { ...topics, brokers: [localBroker] };

  const brokers = settings.kafkaBrokers!.split(',').map((broker) => broker.trim());
  if (!brokers.every((broker) => /^[\w.-]+:\d{1,5}$/.test(broker)))
    throw new UsageError('KAFKA_BROKERS is not a list of host:port.');
  const { kafkaSaslMechanism: mechanism = 'plain', kafkaSaslUsername: username, kafkaTlsCa } = settings;
  const password = process.env.KAFKA_SASL_PASSWORD;
  if ((settings.kafkaSaslMechanism || username) && !(username && password)) {
    throw new UsageError('SASL needs both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.');
  }
  let ca: string | undefined;
  try {
    ca = kafkaTlsCa && readFileSync(kafkaTlsCa, 'utf8');
  } catch (error) {
    throw new UsageError(`KAFKA_TLS_CA cannot be read: ${messageOf(error)}`);
  }
  return {
    ...topics,
    brokers,
    tls: settings.kafkaTls || ca ? { ca } : undefined,
    sasl: username && password ? { mechanism, username, password } : undefined,
  };
}
