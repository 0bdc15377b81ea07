// The consumer's hot path: message bytes in, validated Native blocks out.
import { encodeBlock, encodeColumn, type RowRange } from '../clickhouse/native/encode.js';
import { Origins, type MessageOrigin } from '../clickhouse/native/origins.js';
import type { Numbering } from '../clickhouse/state/meta.js';
import { numberingOf } from '../clickhouse/state/numbering.js';
import { createReject, type Origin, type Reject } from '../clickhouse/state/rejects.js';
import { stagedColumns, type ShardRows } from '../clickhouse/native/columns.js';
import { pushKey } from '../clickhouse/native/distinct.js';
import type { Column } from '../decode/fast/column.js';
import { emptyDecoder, type FastDecoder, type RowVisitor } from '../decode/fast/decoder.js';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { ReferenceDecoder, type Place } from '../decode/reference/decoder.js';
import { envelopeOfRecords, type Envelope } from '../schemas/envelope.js';
import { shardOf, writeSurrogateKey } from '../decode/identity.js';
import { otherNumberingReason } from '../decode/reference/block-numbers.js';
import { otherChainReason } from '../decode/layouts/row-checks.js';
import type { RejectReason } from '../decode/reference/validate.js';
import { addTo, type Counts } from '../support/counts.js';

export interface JobMessage extends Origin, MessageOrigin {
  envelope?: Envelope;
  timestamp: number;
  produced?: number;
}

/** Messages of one dataset, with one action. */
export interface DecodeJob {
  dataset: Dataset;
  action: ShardRows['action'];
  shards: number;
  /** The database's, where a message names one. */
  chain?: string;
  /** The database's, where the dataset has one. */
  numbering?: Numbering;
  messages: JobMessage[];
  /** One for each message. */
  values: Uint8Array[];
}

export interface Decoded {
  shardRows: ShardRows[];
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

/** The rows of one shard that have their own identity, or that do not. */
interface Group {
  ranges: RowRange[];
  origins: Origins;
  keys: number[];
}

class JobReader implements RowVisitor {
  readonly #decoded: Decoded;
  /** One for each shard, and again for rows with no identity. */
  readonly #groups: Group[];
  readonly #identity: Column[];
  readonly #shardKey: Column;
  readonly #surrogateFields: Column[] | undefined;
  /** The index of the message that is being read. */
  #current = 0;
  /** How often each text has been rejected in it. */
  #rejected: Map<string, number> | undefined;

  constructor(
    private readonly job: DecodeJob,
    private readonly decoder: FastDecoder,
  ) {
    const { surrogateKey, identity, shardKey } = definitionOf(job.dataset);
    this.#identity = identity.map((name) => decoder.rows.column(name));
    this.#shardKey = decoder.rows.column(shardKey);
    this.#surrogateFields = surrogateKey?.of.map((name) => decoder.rows.column(name));
    this.#groups = Array.from({ length: job.shards * 2 }, () => ({
      ranges: [],
      origins: new Origins(),
      keys: [],
    }));
    this.#decoded = {
      shardRows: [],
      rejects: [],
      leadingRejects: 0,
      trailingRejects: 0,
      longestRejects: 0,
      tallies: new Uint32Array(job.messages.length * 2),
      skipped: {},
      warnings: {},
    };
  }

  read(): Decoded {
    const { dataset, chain, messages, values } = this.job;
    this.decoder.reference.chain = chain;
    for (const [index, { envelope }] of messages.entries()) {
      this.#current = index;
      this.#rejected = undefined;
      const foreign = this.#whyForeign(envelope);
      if (!foreign) {
        this.decoder.decode(values[index]!, envelope, this);
        continue;
      }
      new ReferenceDecoder(dataset).decode(Buffer.from(values[index]!).toString(), envelope, {
        row: (_, place) => this.reject(foreign, place),
        reject: (why, place) => this.reject(why, place),
        skip: (kind) => this.skip(kind),
      });
    }
    return {
      ...this.#decoded,
      shardRows: this.#groups.flatMap((group, index) => this.#encode(group, index)),
    };
  }

  #whyForeign(envelope: Envelope | undefined): RejectReason | undefined {
    const { dataset, chain, numbering } = this.job;
    if (chain && envelope?.chain && envelope.chain !== chain)
      return otherChainReason(envelope.chain, chain, 'its database');
    const own = numberingOf(dataset, envelope);
    return numbering && own !== numbering ? otherNumberingReason(own === 'unnumbered') : undefined;
  }

  row({ index, line, occurrence }: Place): void {
    const { shards, messages } = this.job;
    const row = this.decoder.rows.count;
    const hashless = this.#surrogateFields !== undefined && this.#identity[0]!.absent[row] === 1;
    if (hashless) writeSurrogateKey(this.#identity[0]!, this.#surrogateFields, row, occurrence);
    const { ranges, origins, keys } =
      this.#groups[shardOf(this.#shardKey, row, shards) + (hashless ? shards : 0)]!;
    const last = ranges.length > 0 ? ranges[ranges.length - 1]! : undefined;
    if (last?.[1] === row) last[1]++;
    else ranges.push([row, row + 1]);
    pushKey(keys, this.#identity, row);
    origins.add(messages[this.#current]!, index, line);
    this.#decoded.tallies[this.#current * 2]!++;
    this.#decoded.trailingRejects = 0;
  }

  reject(why: RejectReason, place: Place): void {
    const [decoded, message] = [this.#decoded, this.job.messages[this.#current]!];
    const { raw, line, index, occurrence } = place;
    const stamp = String(message.stamp + BigInt(index));
    const envelope = JSON.stringify({
      ...(message.envelope && envelopeOfRecords(message.envelope, [place])),
      stamp,
    });
    // Equal rows of one source are listed each, and so are the rows that one record expands to.
    const before = (this.#rejected ??= new Map<string, number>()).get(raw) ?? 0;
    this.#rejected.set(raw, before + 1);
    const which = definitionOf(this.job.dataset).expand ? why.reason : String(occurrence || before || '');
    // A retry of a correction does something else than a retry of the same row in a load.
    const distinction = /add|sync/.test(this.job.action) ? which : `${this.job.action} ${which}`;
    decoded.rejects.push(createReject('invalid', message, { ...why, raw, line, envelope, distinction }));
    decoded.tallies[this.#current * 2 + 1]!++;
    decoded.longestRejects = Math.max(decoded.longestRejects, ++decoded.trailingRejects);
    if (this.decoder.rows.count === 0) decoded.leadingRejects++;
  }

  skip(kind: string): void {
    addTo(this.#decoded.skipped, kind);
  }

  warn(warning: string): void {
    addTo(this.#decoded.warnings, warning);
  }

  #encode({ ranges, origins, keys }: Group, index: number): ShardRows[] {
    const { dataset, shards, action } = this.job;
    const [rows, hashed, { surrogateKey }] = [origins.count, index < shards, definitionOf(dataset)];
    if (rows === 0) return [];
    const block = encodeBlock(rows, [
      ...stagedColumns(dataset).flatMap((staged, at) =>
        encodeColumn(staged, this.decoder.rows.columns[at]!, ranges),
      ),
      ...(surrogateKey
        ? [{ name: surrogateKey.flag, type: 'Bool', pieces: [new Uint8Array(rows).fill(Number(hashed))] }]
        : []),
      ...origins.encode(),
    ]);
    const isFiled = this.job.messages.some(({ file }) => file);
    return [
      { shard: index % shards, hashed, action, rows, isFiled, blocks: [block], keys: [new Int32Array(keys)] },
    ];
  }
}

export function decodeJob(job: DecodeJob): Decoded {
  return new JobReader(job, emptyDecoder(job.dataset)).read();
}
