import { InvalidArgumentError, Option } from 'commander';
import { serveMonitor } from '../../runtime/monitor.js';
import type { MonitorFlags } from '../../runtime/options.js';
import { UsageError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { untilAborted } from '../../support/time.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { MONITOR_OPTIONS } from '../flags.js';

interface Flags extends MonitorFlags {
  once?: boolean;
  wash?: boolean;
  skip?: string[];
}

function addToSkip(text: string, earlier: string[] = []): string[] {
  if (/^[\w.-]+(?::(?:0|[1-9]\d*)){2}$/.test(text)) return [...earlier, text];
  throw new InvalidArgumentError('It must be TOPIC:PARTITION:OFFSET, such as transactions:0:42.');
}

export const consume: CommandSpec<Flags> = {
  usage: 'consume',
  description: 'validate and store what is on the topics; several consumers share the partitions',
  options: [
    option('--once', 'exit when what is on the topics now has been stored'),
    option('--wash', 'also keep the wash-trading results current; one consumer is enough'),
    new Option(
      '--skip <topic:partition:offset>',
      'pass over a message that cannot be read, and list it in `weir rejects` (repeatable)',
    ).argParser(addToSkip),
    ...MONITOR_OPTIONS,
  ],
  examples: [
    'KAFKA_BROKERS=kafka:9092 CLICKHOUSE_URL=http://weir:secret@clickhouse:8123 weir consume --metrics-port 9464',
  ],
  graceful: true,
  async run(runtime, flags) {
    runtime.longRunning = !flags.once;
    const { Consumer } = await import('../../runtime/consumer.js');
    const [cluster, database] = await runtime.requireTopics('consume');
    const stray = flags.skip?.find((place) => !cluster.topics.includes(place.split(':')[0]!));
    if (stray)
      throw new UsageError(
        `--skip ${stray} names no topic of this database.`,
        `They are ${cluster.topics.join(', ')}.`,
      );
    const consumer = new Consumer(runtime, database, cluster, { skip: flags.skip });
    await serveMonitor(runtime, { cluster, consumer, store: database.store, dryRun: false }, flags);
    if (flags.wash) await consumer.keepWashCurrent();
    log.info(
      `Consuming ${cluster.topics.join(', ')} into ${database.store.database}, in group ${runtime.groupOf(database)}.`,
    );
    await (flags.once ? consumer.catchUp() : consumer.during(untilAborted(runtime.signal)));
    await consumer.finish();
  },
};
