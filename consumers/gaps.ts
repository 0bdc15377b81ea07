import { createReject, type RejectDetails } from '../clickhouse/state/rejects.js';
import type { KafkaCluster } from '../kafka/connection.js';
import type { Position } from '../kafka/message.js';
import { log } from '../support/log.js';
import type { Pipeline } from './pipeline.js';

async function list(
  pipeline: Pipeline,
  cluster: KafkaCluster,
  { topic, partition, offset }: Position,
  details: RejectDetails,
): Promise<void> {
  log.warn(details.reason, { topic, partition });
  const origin = { dataset: cluster.dataset(topic), source: topic, position: { topic, partition, offset } };
  const reject = createReject('gap', origin, details);
  await pipeline.retryThroughOutage(() => pipeline.store.head.insert('raw_rejects', [reject]));
}

/** Says, and lists among the rejects, that `--skip` passed over a message. */
export function listSkipped(
  pipeline: Pipeline,
  cluster: KafkaCluster,
  position: Position,
  unreadable: string | undefined,
): Promise<void> {
  const raw = `${position.topic}, partition ${position.partition}, offset ${position.offset}`;
  const reason = `Gap: ${raw} was passed over with --skip${unreadable ? ` (${unreadable})` : ''}. Send its source again.`;
  return list(pipeline, cluster, position, { rule: 'a message must be readable', reason, raw });
}

/** Says, and lists among the rejects, that offsets `from` up to `to` were deleted before they were read. */
export function listGap(
  pipeline: Pipeline,
  cluster: KafkaCluster,
  topic: string,
  partition: number,
  from: bigint,
  to: bigint,
): Promise<void> {
  const raw = `${topic}, partition ${partition}, offsets ${from} to ${to - 1n}`;
  const reason = `Gap: ${raw} were deleted by retention before they were read. Send those sources again with --force, and raise the topic's retention.`;
  const rule = 'a message must be read before retention deletes it';
  return list(pipeline, cluster, { topic, partition, offset: String(from) }, { rule, reason, raw });
}
