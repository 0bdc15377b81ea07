// Compares all that is made from the raw rows with those rows. It can run while consumers do.
import { DATASETS } from '../schemas/datasets/index.js';
import { readAsset } from '../support/assets.js';
import { inParallel } from '../support/parallel.js';
import { formatCount, plural } from '../support/text.js';
import { LookupIndex, RANGE_BLOCKS } from './lookups/lookup-index.js';
import { INDEXED } from './lookups/watermark.js';
import { materializedViews } from './materialized-views.js';
import { registered, unfinishedAggregates } from './own/registry.js';
import { RANKINGS } from './rankings/definitions.js';
import { Ranking } from './rankings/ranking.js';
import type { Server } from './server.js';
import { STORAGE_TABLE, type Store } from './store.js';
import { weirViews } from './views.js';
import { Aggregate } from './write/aggregate.js';
import { withLeaseRetried } from './write/repair.js';

export interface Difference {
  /** From 1. */
  shard: number;
  table: string;
  /** Where in the table, such as `2017-03`. */
  place: string;
  /** How much differs there, such as `2 rows`. */
  extent: string;
  /** Whether it was repaired, and then agreed. */
  isMended: boolean;
}

type Check = (store: Store, server: Server, repair: boolean) => AsyncGenerator<Omit<Difference, 'shard'>>;

const checkAggregates: Check = async function* (store, server, repair) {
  for (const dataset of DATASETS) {
    const aggregates = await Aggregate.of(store, dataset);
    // Nothing shows these yet.
    const unfinished = (await unfinishedAggregates(store)).map(({ table }) => table);
    for (const aggregate of aggregates.filter(({ table }) => !unfinished.includes(table))) {
      for (const group of await aggregate.monthGroups(server)) {
        yield* await withLeaseRetried(store, dataset, async (lease) => {
          const found = await aggregate.compare(server, group);
          let left = found;
          if (repair && found.length > 0) {
            const months = found.map(({ month }) => month);
            await aggregate.addMissing(lease, server, months);
            if (aggregate.hasBounds) await aggregate.listStaleBoundsIn(lease, server, months);
            await aggregate.recomputeBounds(lease, server);
            left = await aggregate.compare(server, months);
          }
          return found.map(({ month, keys }) => ({
            table: aggregate.table,
            place: month.slice(0, 7),
            extent: plural(Number(keys), 'row'),
            isMended: !left.some((each) => each.month === month),
          }));
        });
      }
    }
  }
};

const checkRankings: Check = async function* (store, server, repair) {
  for (const ranking of await Ranking.of(store)) {
    const { table, list } = ranking.definition;
    for (const slice of await ranking.slices(server)) {
      yield* await withLeaseRetried(store, list, async (lease) => {
        const keys = await ranking.compare(server, slice);
        if (keys === 0) return [];
        if (repair) await ranking.refill(lease, server, slice);
        const isMended = repair && (await ranking.compare(server, slice)) === 0;
        const place = `addresses 0x${slice.first}… to 0x${slice.last}…`;
        return [{ table, place, extent: plural(keys, 'row'), isMended }];
      });
    }
  }
};

const checkIndexes: Check = async function* (store, server, repair) {
  for (const dataset of INDEXED) {
    const index = (await LookupIndex.of(store, dataset))!;
    // The whole index takes too long to hold a lease for. A change that came meanwhile is a false alarm.
    const suspects = await index.compare(server);
    if (suspects.length === 0) continue;
    yield* await withLeaseRetried(store, dataset, async (lease) => {
      const ranges = await index.compare(server, suspects);
      if (ranges.length === 0) return [];
      if (repair) await index.repair(lease, server, ranges);
      const isMended = repair && (await index.compare(server, ranges)).length === 0;
      const [first, last] = [ranges[0]! * RANGE_BLOCKS, (ranges.at(-1)! + 1) * RANGE_BLOCKS - 1];
      const place = `blocks ${formatCount(first)} to ${formatCount(last)}`;
      const extent = `${plural(ranges.length, 'range')} of ${formatCount(RANGE_BLOCKS)} blocks`;
      return [{ table: index.table, place, extent, isMended }];
    });
  }
};

/** With `repair`, each difference is mended where it is found. The aggregates go first, as rankings are cut from them. */
export async function verify(store: Store, repair = false): Promise<Difference[]> {
  const found: Difference[] = [];
  for (const [index, server] of store.shards.entries())
    for (const check of [checkAggregates, checkRankings, checkIndexes])
      for await (const difference of check(store, server, repair))
        found.push({ shard: index + 1, ...difference });
  return found;
}

/** The materialized views on weir's tables and views that weir did not make, and so does not correct. */
export async function foreignViews(store: Store): Promise<{ view: string; source: string }[]> {
  const tables = [...materializedViews(), ...RANKINGS, ...(await registered(store, 'aggregate'))];
  const params = {
    own: tables.map(({ table }) => `${table}_mv`),
    views: weirViews(),
    storage: STORAGE_TABLE.source,
  };
  const found = await inParallel(store.shards, (server) =>
    server.rows<{ view: string; source: string }>(readAsset('clickhouse/sql/foreign_views.sql'), { params }),
  );
  return [...new Map(found.flat().map((each) => [each.view, each])).values()];
}
