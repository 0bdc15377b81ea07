import type { Store } from '../store.js';

/** Numbers in one query, whose text has a limit. */
const BLOCKS_AT_ONCE = 10_000;

/** Unix seconds of those of these blocks that are stored. */
export async function blockTimes(store: Store, blocks: number[]): Promise<Map<number, number>> {
  const times = new Map<number, number>();
  for (let at = 0; at < blocks.length; at += BLOCKS_AT_ONCE) {
    const rows = await store.head.rows<{ number: number; seconds: number }>(
      `SELECT number, toUInt32(timestamp) AS seconds FROM ${store.everywhere('raw_blocks')}
       WHERE number IN (${blocks.slice(at, at + BLOCKS_AT_ONCE).join()})`,
    );
    for (const { number, seconds } of rows) times.set(number, seconds);
  }
  return times;
}

/** The stored blocks that have one of these times, in Unix seconds. */
export async function blocksAt(store: Store, times: number[]): Promise<[time: number, block: number][]> {
  const found: [number, number][] = [];
  for (let at = 0; at < times.length; at += BLOCKS_AT_ONCE) {
    const rows = await store.head.rows<{ number: number; seconds: number }>(
      `SELECT number, toUInt32(timestamp) AS seconds FROM ${store.everywhere('raw_blocks')}
       WHERE timestamp IN (${times.slice(at, at + BLOCKS_AT_ONCE).join()})`,
    );
    for (const { number, seconds } of rows) found.push([seconds, number]);
  }
  return found;
}
