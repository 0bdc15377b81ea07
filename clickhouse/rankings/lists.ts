// Keeps the rankings in line with their lists, on every shard.
import { buffer } from 'node:stream/consumers';
import { definitionOf } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import { inParallel } from '../../support/parallel.js';
import type { Lease } from '../write/lease.js';
import type { ShardSession } from '../write/session.js';
import { Ranking } from './ranking.js';

/** A range of blocks that is being removed. Otherwise the write is of the staged rows. */
type Removal = { first: number; last: number } | undefined;

/** The addresses that a session's write can list or take off the list, as RowBinary. */
async function addressesOf(session: ShardSession, blocks: Removal): Promise<Buffer> {
  const inRange = `WHERE ${definitionOf(session.dataset).block} BETWEEN {first:UInt32} AND {last:UInt32}`;
  const query = blocks
    ? `SELECT address FROM {{raw}} ${inRange} UNION ALL SELECT address FROM {{history}} ${inRange}`
    : 'SELECT address FROM staged';
  const options = await session.options({ wait_end_of_query: 1 });
  return buffer(await session.server.bytes(session.sql(query), 'RowBinary', { ...options, params: blocks }));
}

/** Runs `write`, which writes the list that `lease` is on, and then has its rankings follow. */
export async function withRankings<T>(
  lease: Lease,
  sessions: ShardSession[],
  blocks: Removal,
  write: () => Promise<T>,
): Promise<T> {
  const { store, intent } = lease;
  const addresses = Buffer.concat(await inParallel(sessions, (each) => addressesOf(each, blocks)));
  const result = await write();
  if (addresses.length === 0) return result;
  const rankings = await Ranking.of(store, intent.dataset);
  await inParallel(store.shards, (server) =>
    server.inSession(async (sessionId) => {
      await server.run('CREATE TEMPORARY TABLE written (address FixedString(20)) ENGINE = Memory', {
        sessionId,
      });
      const options = { sessionId, settings: { session_check: 1 } } as const;
      await server.upload('INSERT INTO written FORMAT RowBinary', [addresses], options);
      for (const ranking of rankings) await ranking.relist(lease, server, options);
    }),
  );
  return result;
}

/** For when it is not known which addresses were written: after an upgrade, or a write that was cut short. */
export async function refillRankings(lease: Lease): Promise<void> {
  const { store, intent } = lease;
  for (const ranking of await Ranking.of(store, intent.dataset)) {
    for (const [shard, server] of store.shards.entries()) {
      const slices = await ranking.slices(server);
      const place = store.shards.length > 1 ? ` on shard ${shard + 1}` : '';
      for (const [at, slice] of slices.entries()) {
        if (slices.length > 1)
          log.info(`Bringing ${ranking.definition.table} up to date${place}: ${at + 1} of ${slices.length}.`);
        await ranking.refill(lease, server, slice);
      }
    }
  }
}
