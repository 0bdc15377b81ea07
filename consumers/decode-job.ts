// The consumer's hot path: message bytes in, validated Native blocks out. It runs on worker threads.
import { isAscii } from 'node:buffer';
import { hash } from 'node:crypto';
import { encodeBlock } from '../clickhouse/native.js';
import { stagedColumns } from '../clickhouse/staging.js';
import type { ShardRows } from '../clickhouse/writer.js';
import { Decoder, type Place } from '../schemas/decode.js';
import { envelopeOfRecord, type Envelope } from '../schemas/envelope.js';
import { contentKey, type Dataset, type Row } from '../schemas/records.js';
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

/** Part of the stored format: a record must find its shard again in every later release. */
function shardOf(dataset: Dataset, row: Row, shards: number): number {
  if (shards === 1) return 0;
  if (dataset === 'blocks') return Number(row.number) % shards;
  return parseInt((dataset === 'transactions' ? row.hash! : row.address!).slice(-8), 16) % shards;
}

/** Orders the listings of a scam by their message's time, then its offset, then their place in it. */
function versionOf({ timestamp, position }: JobMessage, { index }: Place): string {
  return String(
    (BigInt(Math.max(timestamp, 0)) << 96n) + (BigInt(position?.offset ?? 0) << 32n) + BigInt(index),
  );
}

export function decodeJob({ dataset, shards, messages, bytes }: DecodeJob): Decoded {
  if (!decoders.has(dataset)) decoders.set(dataset, new Decoder(dataset));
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
          const hashless = dataset === 'transactions' && row.hash === '';
          if (hashless) row.hash = `0x${hash('sha256', `${contentKey(row)},${place.occurrence}`)}`;
          const lists = groups[shardOf(dataset, row, shards) + (hashless ? shards : 0)]!;
          // A row's members are in the order of the columns.
          let column = 0;
          for (const name in row) lists[column++]!.push(row[name]!);
          if (dataset === 'scams') lists[column++]!.push(versionOf(message, place));
          lists[column++]!.push(serial);
          lists[column]!.push(String(place.line));
          anyGood = true;
          decoded.trailingRejects = 0;
        },
        reject(why, place) {
          const own = envelope && JSON.stringify(envelopeOfRecord(envelope, place));
          const distinction = dataset === 'scams' ? why.reason : '';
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
