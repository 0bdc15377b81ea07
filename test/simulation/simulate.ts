import { isDeepStrictEqual } from 'node:util';
import { DATASETS } from '#weir/schemas/datasets/index.js';
import { endsWithin, pause, waitUntil } from '#weir/support/time.js';
import { isIndexed, pageDifferences } from '../support/address-page.js';
import { balanceChanges } from '../support/balances.js';
import { OWN_AGGREGATES, ownDifferences } from '../support/own.js';
import { differences, viewsOf } from '../support/reference.js';
import { seeded, shuffled } from '../support/samples.js';
import type { Space } from '../support/stack.js';
import { tokenViewsOf } from '../support/tokens.js';
import { STORED_TRANSFERS, transfersOf } from '../support/traces.js';
import { FAULTS, OVERLAPPING, WEIGHTS } from './faults.js';
import { Feed } from './feed.js';
import type { Rule } from './sabotage.js';
import { smallViewsOf } from './small-datasets.js';
import { CONSUMERS, World } from './world.js';

export interface SimulationOptions {
  seed: number;
  faults: number;
  shards: number;
  /** The faults go on until this many have been sent, if that is later. */
  transactions?: number;
  /** Only the faults whose names match. */
  only?: RegExp;
  without?: Rule;
  onFault?: (count: number, name: string) => void;
}

export interface SimulationResult {
  faults: Record<string, number>;
  corrections: Record<string, number>;
  /** Rows on each shard. */
  transactions: number[];
  /** By dataset, the rows that are stored. */
  rows: Record<string, number>;
  duplicatesDropped: number;
  /** Empty when weir kept its promise. */
  problems: string[];
}

/** About how many files the consumers store during 250 faults. */
const FILES = 40;

/** As a user would: the command is run again when a fault has stopped it. */
async function defineThroughFaults(world: World): Promise<void> {
  for (const [name, query] of Object.entries(OWN_AGGREGATES)) {
    for (let tries = 1; !world.closed && world.crashes.length === 0; tries++) {
      const { code, stderr } = await world.start(['define', name, '--aggregate', query]).done;
      if (code === 0) break;
      if (tries === 30) world.crashes.push(`weir define: ${stderr}`);
      await pause(2000);
    }
  }
}

async function traceDifferences(space: Space, due: string[], traced: number): Promise<string[]> {
  const stored = (await space.value(STORED_TRANSFERS)) as string[];
  const at = due.findIndex((transfer, index) => transfer !== stored[index]);
  const marks = Number(await space.value('SELECT sum(traced) FROM base_trace_hours'));
  return [
    !isDeepStrictEqual(stored, due) &&
      `internal_transfers has ${stored.length} rows, not ${due.length}: ${stored[at]} where ${due[at]} is due`,
    marks !== traced && `${marks} transactions are marked as traced, not ${traced}`,
    !isDeepStrictEqual(...(await balanceChanges(space))) && 'balance_changes is not the sum of ether_flows',
  ].filter((problem) => problem !== false);
}

/** The seed fixes the data and the order of the faults. Where each lands depends on timing too. */
export async function simulate({
  seed,
  faults,
  shards,
  transactions = 0,
  only = /./,
  without,
  onFault,
}: SimulationOptions): Promise<SimulationResult> {
  const world = await World.open(seeded(seed), shards, without);
  try {
    await world.addConsumer().printed(/Consuming/);
    while (world.consumers.length < CONSUMERS) world.addConsumer();
    const feed =
      transactions > 0
        ? new Feed(world, seed, 2 * FILES, Math.ceil(transactions / FILES))
        : new Feed(world, seed, 45 + faults, 300);

    const struck: Record<string, number> = {};
    const order = seeded(seed + 0.5);
    let [count, running] = [0, 0];
    const strike = async (name: string): Promise<void> => {
      running++;
      const hit = await FAULTS[name]!(world, feed);
      running--;
      if (!hit) return;
      struck[name] = (struck[name] ?? 0) + 1;
      count++;
      onFault?.(count, name);
    };
    const defining = waitUntil(
      () => count >= Math.floor(faults / 3) || world.crashes.length > 0,
      Infinity,
    ).then(() => defineThroughFaults(world));
    const overlapping = new Map<string, Promise<unknown>>();
    const lacks = (struck: number): boolean => struck < faults || feed.transactions < transactions;
    for (let deck: string[] = []; lacks(count) && world.crashes.length === 0; await pause(order() * 300)) {
      if (!lacks(count + running)) continue;
      if (deck.length === 0) {
        // Faults that never let up would leave only the first messages to be tested.
        if (count > 0) await endsWithin(world.nearlyCaughtUp(), 8000);
        const names = Object.keys(FAULTS).filter(
          (name) => only.test(name) && (world.disk ?? !name.includes('disk')),
        );
        deck = shuffled(
          names.flatMap((name) => Array<string>((count > 0 && WEIGHTS[name]) || 1).fill(name)),
          order,
        );
      }
      const name = deck.pop()!;
      if (!OVERLAPPING.includes(name)) await strike(name);
      else if (!overlapping.has(name))
        overlapping.set(
          name,
          strike(name).then(() => overlapping.delete(name)),
        );
    }
    await Promise.all([...overlapping.values(), ...world.leaving, defining]);
    const { transfers, labels, traced, ...records } = await feed.stop();
    const expected = {
      ...viewsOf(records),
      ...tokenViewsOf(transfers, records.scams),
      ...smallViewsOf(feed.small, records.transactions),
    };
    const internal = transfersOf(traced);

    // Read straight from ClickHouse: any weir command would repair on its own account.
    const { query, store } = world.space;
    // The busiest accounts have labels, and the followed blocks, which are reorganised, pay the first contracts.
    const addresses = [...labels.slice(0, 3), ...records.contracts.slice(0, 5)].map(
      ({ address }) => address!,
    );
    const compare = async (): Promise<string[]> => {
      try {
        return [
          ...((await isIndexed(world.space)) ? [] : ['some rows are not indexed']),
          ...(await differences(query, expected)),
          ...(await ownDifferences(world.space)),
          ...(await traceDifferences(world.space, internal, traced.length)),
          ...(await pageDifferences(world.space, addresses, {
            ...records,
            token_transfers: transfers,
            labels,
          })),
        ];
      } catch (error) {
        return [String(error)];
      }
    };
    await waitUntil(
      async () => world.crashes.length > 0 || (await pause(500), await world.lag()) === 0,
      300_000,
    );
    await waitUntil(async () => (await pause(500), (await compare()).length === 0), 30_000);
    const problems = [
      ...world.crashes,
      ...(await compare()),
      ...(await query('SELECT reason FROM rejects LIMIT 3')).map(({ reason }) => String(reason)),
    ];
    const verified = await world.start(['verify']).done;
    if (verified.code !== 0) problems.push(`weir verify: ${verified.output.slice(0, 400)}`);

    const counts = await Promise.all(
      store.shards.map((shard) =>
        shard.rows<{ rows: string }>('SELECT count() AS rows FROM raw_transactions'),
      ),
    );
    const rows: Record<string, number> = {};
    for (const dataset of DATASETS) {
      const view = dataset === 'traces' ? 'internal_transfers' : dataset;
      rows[dataset] = Number(await world.space.value(`SELECT count() FROM ${view}`));
    }
    return {
      faults: struck,
      corrections: feed.told,
      transactions: counts.map(([row]) => Number(row!.rows)),
      rows,
      duplicatesDropped: Number(await world.space.value('SELECT sum(duplicates) FROM pipeline_batches')),
      problems,
    };
  } finally {
    await world.close();
  }
}
