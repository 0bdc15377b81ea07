import { createReject } from '../clickhouse/state/rejects.js';
import type { KafkaCluster } from '../kafka/connection.js';
import { log } from '../support/log.js';
import type { Pipeline } from './pipeline.js';

/** Says, and lists among the rejects, that offsets `from` up to `to` were deleted before they were read. */
export async function listGap(
  pipeline: Pipeline,
  cluster: KafkaCluster,
  topic: string,
  partition: number,
  from: bigint,
  to: bigint,
): Promise<void> {
  const raw = `${topic}, partition ${partition}, offsets ${from} to ${to - 1n}`;
  const reason = `Gap: ${raw} were deleted by retention before they were read. Send those sources again with --force, and raise the topic's retention.`;
  log.warn(reason, { topic, partition });
  const origin = {
    dataset: cluster.dataset(topic),
    source: topic,
    position: { topic, partition, offset: String(from) },
  };
  const reject = createReject('gap', origin, {
    rule: 'a message must be read before retention deletes it',
    reason,
    raw,
  });
  await pipeline.retryThroughOutage(() => pipeline.store.head.insert('raw_rejects', [reject]));
}
