import { MESSAGE_TARGET_BYTES, MESSAGE_VERSION, type Delivery } from '../kafka/message.js';
import { envelopeSchema, type Envelope } from '../schemas/envelope.js';
import { quoted, refusal } from '../schemas/validate.js';
import { WeirError } from '../support/errors.js';
import type { DecodeJob, JobMessage } from './decode-job.js';
import { createReject, type Origin, type Reject } from './rejects.js';

/** A job for a worker, and the messages beside it that cannot be read at all. */
export interface Prepared {
  run: string;
  job: DecodeJob;
  rejects: Reject[];
  tombstones: number;
}

function placeOf({ position }: Delivery): string {
  return position
    ? `${position.topic}, partition ${position.partition}, offset ${position.offset}`
    : 'a message';
}

/** Null when the header is not an envelope. */
function readEnvelope(delivery: Delivery): Envelope | null | undefined {
  if (delivery.header === undefined) return undefined;
  let header: { version?: unknown } | null;
  try {
    header = JSON.parse(delivery.header) as typeof header;
  } catch {
    return null;
  }
  if (typeof header?.version === 'number' && header.version > MESSAGE_VERSION) {
    throw new WeirError(
      `${placeOf(delivery)} has message format ${header.version}, and this weir reads up to ${MESSAGE_VERSION}.`,
      'Upgrade this consumer. It will carry on from that message.',
    );
  }
  return envelopeSchema.safeParse(header).data ?? null;
}

function prepare(deliveries: Delivery[], shards: number, nextSerial: () => number): Prepared {
  const { dataset, run } = deliveries[0]!;
  // Copied into memory of their own, which can be handed to a worker: Kafka's buffers are shared.
  const bytes = Buffer.allocUnsafeSlow(deliveries.reduce((sum, { value }) => sum + (value?.length ?? 0), 0));
  const messages: JobMessage[] = [];
  const prepared: Prepared = { run, job: { dataset, shards, messages, bytes }, rejects: [], tombstones: 0 };
  let end = 0;
  for (const delivery of deliveries) {
    const { value, position, timestamp } = delivery;
    const envelope = readEnvelope(delivery);
    const source = envelope?.source ?? position?.topic ?? '';
    if (!value?.length) prepared.tombstones++;
    else if (envelope === null) {
      const why = refusal(
        "a message's weir header must be an envelope",
        `it is ${quoted(delivery.header!)}`,
        'docs/messages.md has the format.',
      );
      const origin: Origin = { dataset, source, position };
      prepared.rejects.push(createReject('invalid', origin, { ...why, raw: Buffer.from(value).toString() }));
    } else {
      bytes.set(value, end);
      messages.push({
        dataset,
        source,
        position,
        envelope,
        timestamp,
        serial: nextSerial(),
        end: (end += value.length),
      });
    }
  }
  return prepared;
}

/** Groups deliveries of one dataset into jobs of about one full message, each from one producer run. */
export function prepareJobs(deliveries: Delivery[], shards: number, nextSerial: () => number): Prepared[] {
  const groups: Delivery[][] = [];
  let bytes = 0;
  for (const delivery of deliveries) {
    const size = delivery.value?.length ?? 0;
    if (groups.at(-1)?.[0]?.run !== delivery.run || bytes + size > MESSAGE_TARGET_BYTES) {
      groups.push([]);
      bytes = 0;
    }
    groups.at(-1)!.push(delivery);
    bytes += size;
  }
  return groups.map((group) => prepare(group, shards, nextSerial));
}
