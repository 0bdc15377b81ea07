import { randomUUID } from 'node:crypto';
import { claimChain, readChain } from '../../clickhouse/state/chain.js';
import { countsOfRun } from '../../consumers/load-counts.js';
import type { ReplayEnd, ReplayStart } from '../../consumers/replay.js';
import { preferRunningDemo } from '../../runtime/queries.js';
import { UsageError } from '../../support/errors.js';
import { databaseName, integer, option, time } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { RATE } from '../flags.js';
import { printCounts, unfinished } from '../output.js';

interface Flags {
  topic?: string;
  partition?: number;
  fromOffset?: number;
  fromTime?: number;
  fromBeginning?: boolean;
  toOffset?: number;
  toTime?: number;
  into?: string;
  rate?: number;
}

function startOf({ fromOffset, fromTime, fromBeginning, into, topic, partition }: Flags): ReplayStart {
  const given = [fromOffset, fromTime, fromBeginning].filter((each) => each !== undefined).length;
  if (given > 1 || (given === 0 && !into))
    throw new UsageError('Give one of --from-offset, --from-time and --from-beginning.');
  if (!topic && (fromOffset !== undefined || partition !== undefined))
    throw new UsageError('An offset or a partition belongs to one topic.', 'Add --topic.');
  if (fromOffset !== undefined) return { offset: BigInt(fromOffset) };
  return fromTime === undefined ? 'beginning' : { timeMs: fromTime * 1000 };
}

function endOf({ fromOffset = 0, fromTime = -1, toOffset, toTime, topic }: Flags): ReplayEnd | undefined {
  if (toOffset !== undefined && toTime !== undefined)
    throw new UsageError('Give --to-offset or --to-time, not both.');
  if (toTime !== undefined) {
    if (toTime <= fromTime) throw new UsageError('--to-time must be after --from-time.');
    return { timeMs: toTime * 1000 };
  }
  if (toOffset === undefined) return undefined;
  if (!topic) throw new UsageError('An offset belongs to one topic.', 'Add --topic.');
  if (toOffset < fromOffset)
    throw new UsageError(`--from-offset ${fromOffset} is after --to-offset ${toOffset}.`);
  return { offset: BigInt(toOffset) };
}

export const replay: CommandSpec<Flags> = {
  usage: 'replay',
  description: 'consume part of the topics again, beside any live consumers',
  options: [
    option('--topic <name>', 'one topic (default: all)'),
    option('--partition <n>', 'one partition of it', integer(0)),
    option('--from-offset <n>', 'from this offset', integer(0)),
    option('--from-time <time>', 'from messages produced at this time', time),
    option('--from-beginning', 'from the first message that is kept'),
    option('--to-offset <n>', 'up to this offset, which is the last one read', integer(0)),
    option('--to-time <time>', 'up to the first message produced at this time, which is not read', time),
    option('--into <database>', 'into this database, which is made if need be', databaseName),
    RATE,
  ],
  examples: [
    'weir replay --topic transactions --from-offset 2',
    'weir replay --from-beginning --into rebuilt',
  ],
  graceful: true,
  async run(runtime, flags) {
    const [start, end] = [startOf(flags), endOf(flags)];
    const [{ Consumer }, { replay }] = await Promise.all([
      import('../../runtime/consumer.js'),
      import('../../consumers/replay.js'),
    ]);
    await preferRunningDemo(runtime);
    const [cluster, database] = await runtime.requireTopics('replay', flags.into);
    const topics = cluster.topics.filter(
      (topic) => !flags.topic || [topic, cluster.dataset(topic)].includes(flags.topic),
    );
    if (topics.length === 0)
      throw new UsageError(
        `weir has no topic ${JSON.stringify(flags.topic)}.`,
        `Its topics are ${cluster.topics.join(', ')}.`,
      );

    // Otherwise rows that name no chain could arrive first, and make it Ethereum's.
    const chain = flags.into && (await readChain((await runtime.connect()).head));
    if (chain) await claimChain(database.store.head, chain);
    const consumer = new Consumer(runtime, database, undefined);
    const run = randomUUID();
    await replay(cluster, consumer.pipeline, run, { ...flags, topics, start, end, signal: runtime.signal });
    await consumer.catchUp();
    await printCounts(
      await consumer.pipeline.retryThroughOutage(() => countsOfRun(consumer.pipeline.store, run)),
    );
    if (runtime.signal.aborted) throw unfinished();
  },
};
