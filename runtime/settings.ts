import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import type { Endpoint } from '../clickhouse/server.js';
import type { KafkaSettings } from '../kafka/connection.js';
import { codeOf, messageOf, UsageError } from '../support/errors.js';
import type { LogFormat } from '../support/log.js';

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
  kafkaTlsCert?: string;
  kafkaTlsKey?: string;
  kafkaSaslMechanism?: NonNullable<KafkaSettings['sasl']>['mechanism'];
  kafkaSaslUsername?: string;
  kafkaMemory: number;
  /** Bytes. */
  retention?: number;
  topicPrefix?: string;
  partitions: number;
  replicationFactor: number;
  compression?: KafkaSettings['compression'];
  group?: string;
  sessionTimeout: number;
  workers?: number;
  logFormat: LogFormat;
}

export const DEFAULT_DATABASE = 'ethereum';
export const DEMO_DATABASE = 'ethereum_demo';

export function dataDirOf(settings: Settings): string {
  return resolve(settings.dataDir);
}

export function databaseOf({ database, demo, clickhouseUrl }: Settings): string {
  if (database || demo) return database ?? DEMO_DATABASE;
  const [first = ''] = splitUrls(clickhouseUrl ?? '');
  const named = URL.canParse(first) ? new URL(first).pathname.slice(1) : '';
  return /^\w+$/.test(named) ? named : DEFAULT_DATABASE;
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

export function topicPrefixOf({ topicPrefix = '', demo }: Settings): string {
  return topicPrefix + (demo ? 'demo.' : '');
}

function tlsOf({ kafkaTls, kafkaTlsCa, kafkaTlsCert, kafkaTlsKey }: Settings): KafkaSettings['tls'] {
  if (!kafkaTlsCert !== !kafkaTlsKey)
    throw new UsageError('A client certificate needs both KAFKA_TLS_CERT and KAFKA_TLS_KEY.');
  const read = (variable: string, path?: string): string | undefined => {
    try {
      return path && readFileSync(path, 'utf8');
    } catch (error) {
      // The message of the error has the path, which may be a key that was pasted in its place.
      throw new UsageError(
        `${variable} cannot be read (${codeOf(error)}).`,
        'It must be the path of a PEM file.',
      );
    }
  };
  const tls = {
    ca: read('KAFKA_TLS_CA', kafkaTlsCa),
    cert: read('KAFKA_TLS_CERT', kafkaTlsCert),
    key: read('KAFKA_TLS_KEY', kafkaTlsKey),
  };
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new UsageError(
      `KAFKA_TLS_CERT and KAFKA_TLS_KEY cannot be used (${messageOf(error)}).`,
      'Both must be PEM, and the key must be that of the certificate and have no passphrase.',
    );
  }
  return kafkaTls || tls.ca || tls.cert ? tls : undefined;
}

/** For the local broker at `localBroker`, or else for the user's own. */
export function kafkaSettingsOf(settings: Settings, localBroker?: string): KafkaSettings {
  const { partitions, replicationFactor } = settings;
  // On loopback, compressing costs more than it saves.
  const compression = settings.compression ?? (localBroker ? 'none' : 'lz4');
  const topics = { partitions, replicationFactor, compression, topicPrefix: topicPrefixOf(settings) };
  if (localBroker) return { ...topics, brokers: [localBroker] };

  if (settings.retention)
    throw new UsageError(
      '--retention is for the local Kafka.',
      'On your own brokers, set retention.bytes on the topics.',
    );
  const brokers = settings.kafkaBrokers!.split(',').map((broker) => broker.trim());
  if (!brokers.every((broker) => /^[\w.-]+:\d{1,5}$/.test(broker)))
    throw new UsageError('KAFKA_BROKERS is not a list of host:port.');
  const { kafkaSaslMechanism: mechanism = 'plain', kafkaSaslUsername: username } = settings;
  const password = process.env.KAFKA_SASL_PASSWORD;
  if ((settings.kafkaSaslMechanism || username) && !(username && password)) {
    throw new UsageError('SASL needs both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.');
  }
  return {
    ...topics,
    brokers,
    tls: tlsOf(settings),
    sasl: username && password ? { mechanism, username, password } : undefined,
  };
}
