// The consumer's hot path: message bytes in, validated Native blocks out. It runs on worker threads.
import { isAscii } from 'node:buffer';
import { encodeBlock } from '../clickhouse/native.js';
import { Origins, type MessageOrigin } from '../clickhouse/origins.js';
import { createReject, type Origin, type Reject } from '../clickhouse/rejects.js';
import { stagedColumns, type ShardRows } from '../clickhouse/staging.js';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { Decoder, type Visitor } from '../schemas/decode.js';
import { envelopeOfRecords, type Envelope } from '../schemas/envelope.js';
import { digestOf, shardOf } from '../schemas/identity.js';
import { otherChainRefusal } from '../schemas/row-checks.js';
import { addTo, type Counts } from '../support/counts.js';

export interface JobMessage extends Origin, MessageOrigin {
  envelope?: Envelope;
  timestamp: number;
  /** Where its value ends in the job's bytes. */
  end: number;
}

/** Messages of one dataset, with one action. */
export interface DecodeJob {
  dataset: Dataset;
  action: ShardRows['action'];
  shards: number;
  /** The database's, where a message names one. */
  chain?: string;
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
  /** For each message, how many of its records were valid, and then how many were not. */
  tallies: Uint32Array;
  skipped: Counts;
  warnings: Counts;
}

const decoders = new Map<Dataset, Decoder>();

export function decodeJob({ dataset, action, shards, chain, messages, bytes }: DecodeJob): Decoded {
  if (!decoders.has(dataset)) decoders.set(dataset, new Decoder(dataset));
  const { digest, identity, shardKey, expand } = definitionOf(dataset);
  const columns = stagedColumns(dataset);
  const decoded: Decoded = {
    parts: [],
    rejects: [],
    leadingRejects: 0,
    trailingRejects: 0,
    longestRejects: 0,
    tallies: new Uint32Array(messages.length * 2),
    skipped: {},
    warnings: {},
  };
  // One list for each shard, and again for transactions with no hash.
  const groups = Array.from({ length: shards * 2 }, () => ({
    lists: columns.map((): string[] => []),
    origins: new Origins(),
  }));
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = isAscii(buffer) ? 'latin1' : 'utf8';
  let anyGood = false;

  messages.forEach((message, index) => {
    const { envelope } = message;
    const foreign =
      chain &&
      envelope?.chain &&
      envelope.chain !== chain &&
      otherChainRefusal(envelope.chain, chain, 'its database');
    let rejected: Map<string, number> | undefined;
    const visitor: Required<Visitor> = {
      row(row, place) {
        if (foreign) return visitor.reject(foreign, place);
        const hashless = digest && row[identity[0]!] === '';
        if (hashless) row[identity[0]!] = digestOf(row, digest, place.occurrence);
        const { lists, origins } = groups[shardOf(row[shardKey]!, shards) + (hashless ? shards : 0)]!;
        // A row's members are in the order of the columns.
        let column = 0;
        for (const name in row) lists[column++]!.push(row[name]!);
        origins.add(message, place.index, place.line);
        anyGood = true;
        decoded.tallies[index * 2]!++;
        decoded.trailingRejects = 0;
      },
      reject(why, place) {
        const stamp = String(message.stamp + BigInt(place.index));
        const own = JSON.stringify({ ...(envelope && envelopeOfRecords(envelope, [place])), stamp });
        // Equal rows of one source are listed each, and so are the rows that one record expands to.
        const before = (rejected ??= new Map<string, number>()).get(place.raw) ?? 0;
        rejected.set(place.raw, before + 1);
        const distinction = expand ? why.reason : String(place.occurrence || before || '');
        decoded.rejects.push(
          createReject('invalid', message, {
            ...why,
            raw: place.raw,
            line: place.line,
            envelope: own,
            distinction,
          }),
        );
        decoded.tallies[index * 2 + 1]!++;
        decoded.longestRejects = Math.max(decoded.longestRejects, ++decoded.trailingRejects);
        if (!anyGood) decoded.leadingRejects++;
      },
      skip: (kind) => addTo(decoded.skipped, kind),
      warn: (warning) => addTo(decoded.warnings, warning),
    };
    decoders
      .get(dataset)!
      .decode(buffer.toString(encoding, messages[index - 1]?.end ?? 0, message.end), envelope, visitor);
  });

  groups.forEach(({ lists, origins }, index) => {
    const rows = lists[0]!.length;
    if (rows === 0) return;
    const hashed = index < shards;
    const flags = digest
      ? [{ name: digest.flag, type: 'Bool', values: new Uint8Array(rows).fill(Number(hashed)) }]
      : [];
    const block = encodeBlock(columns, lists, [...flags, ...origins.encode()]);
    decoded.parts.push({ shard: index % shards, hashed, action, rows, blocks: [block] });
  });
  return decoded;
}
