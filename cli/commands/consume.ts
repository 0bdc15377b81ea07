import type { MonitorFlags } from '../../runtime/options.js';
import { log } from '../../support/log.js';
import { untilAborted } from '../../support/time.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { MONITOR_OPTIONS } from '../flags.js';

interface Flags extends MonitorFlags {
  once?: boolean;
  wash?: boolean;
}

export const consume: CommandSpec<Flags> = {
  usage: 'consume',
  description: 'validate and store what is on the topics; several consumers share the partitions',
  options: [
    option('--once', 'exit when what is on the topics now has been stored'),
    option('--wash', 'also keep the wash-trading results current; one consumer is enough'),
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
    const consumer = new Consumer(runtime, database, cluster);
    await consumer.serveMonitor(flags);
    if (flags.wash) await consumer.keepWashCurrent();
    log.info(
      `Consuming ${cluster.topics.join(', ')} into ${database.store.database}, in group ${runtime.groupOf(database)}.`,
    );
    await (flags.once ? consumer.catchUp() : consumer.during(untilAborted(runtime.signal)));
    await consumer.finish();
  },
};
