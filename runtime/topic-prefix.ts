// Every database stores all that is on its topics, so which topics those are decides what it holds.
import { readMeta, writeMeta } from '../clickhouse/state/meta.js';
import type { Store } from '../clickhouse/store.js';
import type { KafkaCluster } from '../kafka/connection.js';
import { log } from '../support/log.js';
import { DEFAULT_DATABASE, DEMO_DATABASE, type Settings } from './settings.js';

/** Offsets belong to a database: a new one has a new group, and so reads the topics from their start. */
export function groupName(prefix: string, database: string, id: string): string {
  return `${prefix}weir-${database}-${id}`;
}

/** The databases that have consumed from this Kafka, as far as their groups tell. */
async function consumersOf(
  cluster: KafkaCluster,
): Promise<{ prefix: string; database: string; id: string }[]> {
  const groups = await cluster.groups().catch(() => []);
  return groups.flatMap((group) => {
    const [, prefix = '', database, id = ''] = /^(.*)weir-(\w+)-([0-9a-f]{8})$/.exec(group) ?? [];
    return database ? [{ prefix, database, id }] : [];
  });
}

/** The prefix that a database has used. One of schema 4 did not note it, but its group is named with it. */
export async function usedPrefix(store: Store, cluster: KafkaCluster): Promise<string | undefined> {
  const { id, topic_prefix: noted } = await readMeta(store.head);
  if (noted !== undefined || !id) return noted;
  const own = (await consumersOf(cluster)).filter(
    (each) => each.id === id && each.database === store.database,
  );
  return own.map(({ prefix }) => prefix).sort()[0];
}

const topicsUnder = (prefix: string): string =>
  prefix ? `the topics ${prefix}*` : 'the topics with no prefix';

/**
 * For a database that is about to take in the topics of `settings`: notes them if they are its first, and warns
 * of what would mix its data with another's. `copies` is a database whose data it is meant to share.
 */
export async function claimTopics(
  { topicPrefix: prefix = '', demo }: Settings,
  store: Store,
  cluster: KafkaCluster,
  copies?: string,
): Promise<void> {
  const { database } = store;
  const noted = (await readMeta(store.head)).topic_prefix;
  const used = noted ?? (await usedPrefix(store, cluster)) ?? prefix;
  if (noted === undefined) await writeMeta(store.head, { topic_prefix: used });
  if (used !== prefix) {
    log.warn(
      `Database ${database} has so far used ${topicsUnder(used)}, and now takes in ${topicsUnder(prefix)} too. If that is not meant, leave out --topic-prefix.`,
    );
  }
  if (demo) return;
  const others = new Set(
    (await consumersOf(cluster)).flatMap((each) => (each.prefix === prefix ? each.database : [])),
  );
  for (const name of [database, copies, DEMO_DATABASE]) others.delete(name!);
  if (others.size === 0 && (prefix || copies || database === DEFAULT_DATABASE)) return;
  log.warn(
    `Database ${database} shares its topics with ${[...others].join(', ') || 'any other database on this Kafka'}: what is sent for one is stored in each. ` +
      'To keep data apart, give a new database its own --topic-prefix.',
  );
}
