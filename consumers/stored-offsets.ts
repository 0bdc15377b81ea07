// The group's offsets are in Kafka and its rows in ClickHouse, and either can be restored without the other. So
// an offset is noted beside the rows before it is committed, and the two can be compared.
//
// A commit's metadata names an epoch, which lasts as long as Kafka keeps the group's offset. Notes about topics
// that have since been made anew are of another epoch. An offset that was set by hand has none, and is trusted.
import { randomBytes } from 'node:crypto';
import type { Store } from '../clickhouse/store.js';
import type { Position } from '../kafka/message.js';
import { partitionKey, type PartitionOffsets } from '../kafka/offsets.js';
import type { Commit } from '../kafka/subscription.js';
import { inParallel } from '../support/parallel.js';

const EPOCH = /^weir:[0-9a-f]{16}$/;

function epochOf(offsets: PartitionOffsets | undefined): string | undefined {
  return EPOCH.exec(offsets?.metadata ?? '')?.[0];
}

/** For each partition whose committed offset is past what some shard holds, where to read it from. */
export async function findLost(store: Store, offsets: PartitionOffsets[]): Promise<Commit[]> {
  const claims = offsets.filter(epochOf);
  if (claims.length === 0) return [];
  const notes = await inParallel(store.shards, async (server) => {
    const rows = await server.rows<{ epoch: string; topic: string; partition: number; held: string }>(
      'SELECT epoch, topic, partition, max(offset) AS held FROM log_stored_offsets GROUP BY epoch, topic, partition',
    );
    return new Map(rows.map((row) => [`${row.epoch} ${partitionKey(row)}`, BigInt(row.held)]));
  });
  return claims.flatMap((claim) => {
    const { topic, partition, metadata, committed = 0n } = claim;
    const held = notes
      .map((shard) => shard.get(`${metadata} ${partitionKey(claim)}`) ?? 0n)
      .reduce((least, each) => (each < least ? each : least));
    return held < committed ? [{ topic, partition, metadata, offset: String(held) }] : [];
  });
}

/** The offsets as the tables have them. */
export function withoutLost(offsets: PartitionOffsets[], lost: Commit[]): PartitionOffsets[] {
  const held = new Map(lost.map((commit) => [partitionKey(commit), BigInt(commit.offset)]));
  return offsets.map((each) => ({ ...each, committed: held.get(partitionKey(each)) ?? each.committed }));
}

/** Notes that the tables hold all before `positions`. `offsets` are the group's, and give the epochs. */
export async function noteStored(
  store: Store,
  positions: Position[],
  offsets: PartitionOffsets[],
): Promise<Commit[]> {
  const known = new Map(offsets.map((each) => [partitionKey(each), epochOf(each)]));
  const fresh = `weir:${randomBytes(8).toString('hex')}`;
  const commits = positions.map((each) => ({ ...each, metadata: known.get(partitionKey(each)) ?? fresh }));
  const rows = commits.map(({ metadata, topic, partition, offset }) => ({
    epoch: metadata,
    topic,
    partition,
    offset,
  }));
  await inParallel(store.shards, (server) => server.insert('log_stored_offsets', rows));
  return commits;
}

/** The offset up to which any consumer has stored a partition in this database, or listed it as a gap. */
export async function storedBefore({ head }: Store, { topic, partition }: PartitionOffsets): Promise<bigint> {
  const [row] = await head.rows<{ held: string }>(
    'SELECT max(offset) AS held FROM log_stored_offsets WHERE topic = {topic:String} AND partition = {partition:Int32}',
    { params: { topic, partition } },
  );
  return BigInt(row!.held);
}
