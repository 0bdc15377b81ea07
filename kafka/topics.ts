import type { Admin, ITopicConfig } from 'kafkajs';
import { WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { errorTypeOf } from './errors.js';
import { kafkajs } from './patches/index.js';
import { MAX_BATCH_BYTES } from './message.js';

/** Replay needs every message. */
const KEEP_ALL = { 'retention.ms': '-1' };
const sized = (bytes: number): Record<string, string> => ({ 'max.message.bytes': String(bytes) });
const MANAGED_BYTES = 8 * 1024 * 1024;

/** The settings of a new topic, best first, and what each goes without. A managed broker's policy can refuse any. */
const CHOICES: [config: Record<string, string>, warning?: string][] = [
  [{ ...KEEP_ALL, ...sized(MAX_BATCH_BYTES) }],
  [
    { ...KEEP_ALL, ...sized(MANAGED_BYTES) },
    'a max.message.bytes of 8 MiB. A longer record will stop its load',
  ],
  [KEEP_ALL, "the broker's own max.message.bytes. A longer record will stop its load"],
  [
    {},
    "the broker's own max.message.bytes and retention.ms. A longer record will stop its load, and a replay reaches back only so far",
  ],
];

/** Kafka takes `.` and `_` for the same character, because its metrics do. */
async function collisionOf(admin: Admin, names: string[]): Promise<WeirError | undefined> {
  const plain = (name: string): string => name.replaceAll('.', '_');
  for (const other of await admin.listTopics()) {
    const name = names.find((each) => each !== other && plain(each) === plain(other));
    if (!name) continue;
    return new WeirError(
      `Kafka would not create the topic ${name}: it has ${other}, and does not tell . from _ in a name.`,
      'Choose another --topic-prefix.',
    );
  }
  return undefined;
}

export async function createTopics(admin: Admin, topics: ITopicConfig[]): Promise<void> {
  const names = topics.map(({ topic }) => topic);
  for (const [index, [config, warning]] of CHOICES.entries()) {
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
    try {
      await admin.createTopics({
        topics: topics.map((topic) => ({ ...topic, configEntries })),
        waitForLeaders: false,
      });
      if (warning)
        log.warn(`Kafka's policy refused weir's settings, so it made ${names.join(', ')} with ${warning}.`);
      return;
    } catch (error) {
      const type = errorTypeOf(error) ?? '';
      if (type === 'INVALID_TOPIC_EXCEPTION') throw (await collisionOf(admin, names)) ?? error;
      if (!/POLICY_VIOLATION|INVALID_CONFIG/.test(type) || index === CHOICES.length - 1) throw error;
    }
  }
}

/** Changes one setting of these topics. kafkajs can only replace all of a topic's own, so those are read first. */
export async function configureTopics(
  admin: Admin,
  topics: string[],
  name: string,
  value: string,
): Promise<void> {
  const type = kafkajs.ConfigResourceTypes.TOPIC;
  const { resources } = await admin.describeConfigs({
    resources: topics.map((topic) => ({ type, name: topic })),
    includeSynonyms: false,
  });
  const changed = resources.map(({ resourceName, configEntries }) => {
    const kept = configEntries
      .filter(
        (entry) => entry.configSource === kafkajs.ConfigSource.TOPIC_CONFIG && entry.configName !== name,
      )
      .map(({ configName, configValue }) => ({ name: configName, value: configValue }));
    return { type, name: resourceName, configEntries: [...kept, { name, value }] };
  });
  await admin.alterConfigs({ resources: changed, validateOnly: false });
}
