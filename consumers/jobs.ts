import { hash } from 'node:crypto';
import { createReject, type Origin, type Reject } from '../clickhouse/state/rejects.js';
import { MESSAGE_TARGET_BYTES, MESSAGE_VERSION, type Delivery, type Position } from '../kafka/message.js';
import { stampAt } from '../kafka/stamp.js';
import { definitionOf } from '../schemas/datasets/index.js';
import { envelopeSchema, fileIdSchema, type Correction, type Envelope } from '../schemas/envelope.js';
import { outputOf } from '../decode/identity.js';
import { quoted, rejectReason } from '../decode/reference/validate.js';
import { WeirError } from '../support/errors.js';
import type { DecodeJob, JobMessage } from './decode-job.js';

/** A job for a worker, and the messages beside it that cannot be read at all. */
export interface Prepared {
  run: string;
  job: DecodeJob;
  /** Of its first message. */
  position?: Position;
  rejects: Reject[];
  tombstones: number;
  /** Of the messages that remove records or blocks, or retract files. */
  removals: Correction[];
}

function placeOf({ position }: Delivery): string {
  return position
    ? `${position.topic}, partition ${position.partition}, offset ${position.offset}`
    : 'a message';
}

function howToSkip({ position }: Delivery): string {
  const place = position && `${position.topic}:${position.partition}:${position.offset}`;
  return place ? ` To go on without its records, run \`weir consume --skip ${place}\`.` : '';
}

/** Null when the header is not an envelope. */
function readEnvelope(delivery: Delivery): Envelope | null | undefined {
  if (delivery.unreadable) {
    throw new WeirError(
      `${placeOf(delivery)} cannot be read: ${delivery.unreadable}.`,
      `Start weir again. If this recurs, the broker's copy is damaged.${howToSkip(delivery)}`,
    );
  }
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
      `Upgrade this consumer. It will carry on from that message.${howToSkip(delivery)}`,
    );
  }
  return envelopeSchema.safeParse(header).data ?? null;
}

/** A hash of a source in a run, or 0 for a message that does not say where it came from. */
function senderOf(run: string, source: string | undefined): number {
  return source === undefined ? 0 : hash('md5', `${run}\n${outputOf(source)}`, 'buffer').readUInt32LE();
}

interface Opened {
  delivery: Delivery;
  envelope: ReturnType<typeof readEnvelope>;
}

function actionOf({ envelope }: Opened): DecodeJob['action'] {
  return envelope?.correction?.action ?? 'add';
}

function prepare(group: Opened[], shards: number, nextSerial: () => number): Prepared {
  const { dataset, run } = group[0]!.delivery;
  const values: Uint8Array[] = [];
  const messages: JobMessage[] = [];
  const job = { dataset, action: actionOf(group[0]!), shards, messages, values };
  const prepared: Prepared = {
    run,
    job,
    position: group[0]!.delivery.position,
    rejects: [],
    tombstones: 0,
    removals: [],
  };
  for (const { delivery, envelope } of group) {
    const { value, position, timestamp, produced, stamp } = delivery;
    const named = envelope?.source ?? delivery.source;
    const source = named ?? position?.topic ?? '';
    const correction = envelope?.correction;
    if (correction?.action === 'remove' || correction?.files) prepared.removals.push(correction);
    if (correction?.blocks ?? correction?.files) continue;
    if (!value?.length) prepared.tombstones++;
    else if (envelope === null) {
      const why = rejectReason(
        "a message's weir header must be an envelope",
        `it is ${quoted(delivery.header!)}`,
        'docs/messages.md has the format.',
      );
      const origin: Origin = { dataset, source, position };
      prepared.rejects.push(createReject('invalid', origin, { ...why, raw: Buffer.from(value).toString() }));
    } else {
      values.push(value);
      const supersedes = correction?.supersedes ?? 0;
      messages.push({
        dataset,
        source,
        sender:
          definitionOf(dataset).keeps === 'latest'
            ? (envelope?.edition ?? 0)
            : senderOf(envelope?.continues ?? run, named),
        file: envelope?.file ?? (delivery.file && fileIdSchema.safeParse(delivery.file).data),
        position,
        envelope,
        timestamp,
        produced,
        // A replacement cannot be earlier than its own command, whichever clock stamped it.
        stamp:
          supersedes > 0 && stamp < stampAt(supersedes) ? stampAt(supersedes) + (stamp % stampAt(1)) : stamp,
        supersedes,
        serial: nextSerial(),
      });
    }
  }
  return prepared;
}

/** Groups deliveries of one dataset into jobs of about one full message, each with one run and one action. */
export function prepareJobs(deliveries: Delivery[], shards: number, nextSerial: () => number): Prepared[] {
  const groups: Opened[][] = [];
  let bytes = 0;
  for (const delivery of deliveries) {
    const opened = { delivery, envelope: readEnvelope(delivery) };
    const size = delivery.value?.length ?? 0;
    const first = groups.at(-1)?.[0];
    const belongs = first?.delivery.run === delivery.run && actionOf(first) === actionOf(opened);
    if (!belongs || bytes + size > MESSAGE_TARGET_BYTES) {
      groups.push([]);
      bytes = 0;
    }
    groups.at(-1)!.push(opened);
    bytes += size;
  }
  return groups.map((group) => prepare(group, shards, nextSerial));
}
