import { errorType } from '../errors.js';
import type { Server } from '../server.js';

/** Whether transactions have block numbers. */
export type Numbering = 'numbered' | 'unnumbered';

/** What a database says of itself, on each shard. */
export interface Meta {
  /** The number of the last migration applied. */
  version?: string;
  /** A digest of the views and of the shards' addresses, which tells when the views must be made again. */
  views?: string;
  /** On the first shard: who last took the turn to migrate, and until which Unix second. */
  migrating?: string;
  /** Random, and the same on every shard. */
  id?: string;
  /** Such as "1/2". */
  shard?: string;
  synthetic?: string;
  /** On the first shard. */
  numbering?: Numbering;
  /** The --topic-prefix with which it first used Kafka. */
  topic_prefix?: string;
  /** Changes whenever records are deleted, which the tables' parts do not show. */
  revision?: string;
  /** 'true' while a new aggregate's fill from the stored rows has yet to be asked for. */
  [aggregate: `unfilled:${string}`]: string | undefined;
  /** On the first shard: what `weir define` has made, as JSON. See own/registry.ts. */
  [entry: `own:${string}`]: string | undefined;
  /** Where `weir follow` stands, as JSON. `follow:chain` is the database's chain, whoever named it. */
  [checkpoint: `follow:${string}`]: string | undefined;
}

/** Empty for a database that weir has not set up. */
export async function readMeta(server: Server): Promise<Meta> {
  try {
    const rows = await server.rows<{ key: string; value: string }>('SELECT key, value FROM log_meta FINAL');
    return Object.fromEntries(rows.map(({ key, value }) => [key, value]));
  } catch (error) {
    if (errorType(error) === 'UNKNOWN_DATABASE' || errorType(error) === 'UNKNOWN_TABLE') return {};
    throw error;
  }
}

export async function writeMeta(server: Server, meta: Meta): Promise<void> {
  const rows = Object.entries(meta as Record<string, string>).map(([key, value]) => ({ key, value }));
  await server.insert('log_meta', rows);
}
