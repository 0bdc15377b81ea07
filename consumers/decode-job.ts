// The consumer's hot path: message bytes in, validated Native blocks out. It runs on worker threads.
import { isAscii } from 'node:buffer';
import { encodeBlock } from '../clickhouse/native.js';
import { stagedColumns } from '../clickhouse/staging.js';
import type { ShardRows } from '../clickhouse/writer.js';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { Decoder, type Place } from '../schemas/decode.js';
import { envelopeOfRecord, type Envelope } from '../schemas/envelope.js';
import { digestOf, shardOf } from '../schemas/identity.js';
import { addTo, type Counts } from '../support/counts.js';
import { createReject, type Origin, type Reject } from './rejects.js';

export interface JobMessage extends Origin {
  envelope?: Envelope;
  timestamp: number;
  /** Names the message within its batch. */
  serial: number;
  /** Where its value ends in the job's bytes. */
  end: number;
}

/** Messages of one dataset. */
export interface DecodeJob {
  dataset: Dataset;
  shards: number;
  messages: JobMessage[];
  bytes: Uint8Array;
}

export interface Decoded {
  parts: ShardRows[];
  rejects: Reject[];
  /** Rejects before the first good row, and after the last. Both count all of them when no row is good. */
  leadingRejects: number;
  trailingRejects: number;
  /** The most rejects with no good row between them. */
  longestRejects: number;
  skipped: Counts;
  warnings: Counts;
}

const decoders = new Map<Dataset, Decoder>();

/** Orders the listings of a scam by their message's time, then its offset, then their place in it. */
function versionOf({ timestamp, position }: JobMessage, { index }: Place): string {
  return String(
    (BigInt(Math.max(timestamp, 0)) << 96n) + (BigInt(position?.offset ?? 0) << 32n) + BigInt(index),
  );
}

export function decodeJob({ dataset, shards, messages, bytes }: DecodeJob): Decoded {
  if (!decoders.has(dataset)) decoders.set(dataset, new Decoder(dataset));
  const { digest, identity, shardKey, keeps, expand } = definitionOf(dataset);
  const columns = stagedColumns(dataset);
  const decoded: Decoded = {
    parts: [],
    rejects: [],
    leadingRejects: 0,
    trailingRejects: 0,
    longestRejects: 0,
    skipped: {},
    warnings: {},
  };
  // One list for each shard, and again for transactions with no hash.
  const groups = Array.from({ length: shards * 2 }, () => columns.map((): string[] => []));
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = isAscii(buffer) ? 'latin1' : 'utf8';
  let anyGood = false;

  messages.forEach((message, index) => {
    const { envelope } = message;
    const serial = String(message.serial);
    decoders
      .get(dataset)!
      .decode(buffer.toString(encoding, messages[index - 1]?.end ?? 0, message.end), envelope, {
        row(row, place) {
          const hashless = digest && row[identity[0]!] === '';
          if (hashless) row[identity[0]!] = digestOf(row, digest, place.occurrence);
          const lists = groups[shardOf(row[shardKey]!, shards) + (hashless ? shards : 0)]!;
          // A row's members are in the order of the columns.
          let column = 0;
          for (const name in row) lists[column++]!.push(row[name]!);
          if (keeps === 'latest') lists[column++]!.push(versionOf(message, place));
          lists[column++]!.push(serial);
          lists[column]!.push(String(place.line));
          anyGood = true;
          decoded.trailingRejects = 0;
        },
        reject(why, place) {
          const own = envelope && JSON.stringify(envelopeOfRecord(envelope, place));
          const distinction = expand ? why.reason : '';
          decoded.rejects.push(
            createReject('invalid', message, {
              ...why,
              raw: place.raw,
              line: place.line,
              envelope: own,
              distinction,
            }),
          );
          decoded.longestRejects = Math.max(decoded.longestRejects, ++decoded.trailingRejects);
          if (!anyGood) decoded.leadingRejects++;
        },
        skip: (kind) => addTo(decoded.skipped, kind),
        warn: (warning) => addTo(decoded.warnings, warning),
      });
  });

  groups.forEach((lists, index) => {
    const rows = lists[0]!.length;
    if (rows > 0)
      decoded.parts.push({
        dataset,
        shard: index % shards,
        hashed: index < shards,
        rows,
        blocks: [encodeBlock(columns, lists)],
      });
  });
  return decoded;
}
