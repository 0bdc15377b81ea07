// Keeps the rankings in line with their lists, on every shard.
import { buffer } from 'node:stream/consumers';
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { log } from '../../support/log.js';
import { inParallel } from '../../support/parallel.js';
import type { Lease } from '../write/lease.js';
import type { MergeScope } from '../write/merge/plan.js';
import { retractedCopies } from '../write/retraction.js';
import type { ShardSession } from '../write/session.js';
import { Ranking } from './ranking.js';

/** The query for the addresses that a write can list or take off the list. With no scope, it is of the staged rows. */
function addressQuery(dataset: Dataset, scope: MergeScope | undefined): string {
  if (scope && 'files' in scope) return retractedCopies(dataset, 'address');
  if (!scope || !('cut' in scope)) return 'SELECT address FROM staged';
  const inRange = `WHERE ${definitionOf(dataset).block} BETWEEN ${scope.first} AND ${scope.last}`;
  return `SELECT address FROM {{raw}} ${inRange} UNION ALL SELECT address FROM {{history}} ${inRange}`;
}

/** As RowBinary. */
async function addressesOf(session: ShardSession, scope: MergeScope | undefined): Promise<Buffer> {
  const query = session.sql(addressQuery(session.dataset, scope));
  return buffer(
    await session.server.bytes(query, 'RowBinary', await session.options({ wait_end_of_query: 1 })),
  );
}

/** Runs `write`, which writes the list that `lease` is on, and then has its rankings follow. */
export async function withRankings<T>(
  lease: Lease,
  sessions: ShardSession[],
  scope: MergeScope | undefined,
  write: () => Promise<T>,
): Promise<T> {
  const { store, intent } = lease;
  const addresses = Buffer.concat(await inParallel(sessions, (each) => addressesOf(each, scope)));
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
