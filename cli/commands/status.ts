import { nativePort } from '../../clickhouse/cluster.js';
import {
  countIndexed,
  countReceipts,
  countRows,
  countTraced,
  type IndexCounts,
} from '../../clickhouse/state/counts.js';
import { countWaitingTraces } from '../../clickhouse/traces/waiting.js';
import { findLost, withoutLost } from '../../consumers/stored-offsets.js';
import { lagOf } from '../../kafka/offsets.js';
import { runningInstances } from '../../runtime/instances.js';
import { openForReading } from '../../runtime/queries.js';
import type { Runtime } from '../../runtime/runtime.js';
import { DATASETS } from '../../schemas/datasets/index.js';
import { alignColumns } from '../../support/table.js';
import { formatCount } from '../../support/text.js';
import { option } from '../arguments.js';
import type { CommandSpec } from '../command.js';
import { print } from '../output.js';

const COUNTED = [...DATASETS, 'rejects'] as const;
type Counted = Record<(typeof COUNTED)[number], number>;

function counts(countOf: (name: keyof Counted) => number): Counted {
  return Object.fromEntries(COUNTED.map((name) => [name, countOf(name)])) as Counted;
}

async function gather(runtime: Runtime) {
  const { settings } = runtime;
  const database = await openForReading(runtime);
  const { store } = database;
  const ups = runningInstances(settings);
  const shards = await Promise.all(
    store.shards.map(async (server) => {
      const row = await countRows(server);
      return {
        url: server.endpoint.url,
        native_port: await nativePort(server).catch(() => null),
        ...counts((name) => row[name]),
      };
    }),
  );
  const upWithoutKafka = ups.length > 0 && !ups.some(({ kafka }) => kafka) && !settings.kafkaBrokers;
  const cluster = upWithoutKafka
    ? undefined
    : await runtime.cluster([Promise.resolve(database)], { ifUsed: true });
  const groupId = runtime.groupOf(database);
  const offsets =
    (await cluster?.retryThroughOutage(
      async () => cluster.offsets(groupId, await cluster.existingTopics()),
      runtime.patience(settings.kafkaBrokers),
    )) ?? [];
  const partitions = withoutLost(offsets, await findLost(store, offsets)).map((each) => ({
    topic: each.topic,
    partition: each.partition,
    first: Number(each.first),
    committed: each.committed === undefined ? null : Number(each.committed),
    last: each.end > each.first ? Number(each.end) - 1 : null,
    lag: Number(lagOf(each)),
  }));
  const { rejects, ...rows } = counts((name) => shards.reduce((sum, shard) => sum + shard[name], 0));
  const receipts = await Promise.all(store.shards.map(countReceipts));
  const withReceipt = receipts.reduce((sum, { transactions }) => sum + transactions, 0);
  return {
    database: store.database,
    synthetic: Boolean(settings.demo),
    dashboards: (ups.find(({ demo }) => demo === Boolean(settings.demo)) ?? ups[0])?.dashboards ?? null,
    clickhouse: store.head.endpoint.url,
    kafka: cluster?.settings.brokers.join(',') ?? null,
    group: cluster ? groupId : null,
    rows,
    rejects,
    receipts: {
      waiting: receipts.reduce((sum, { waiting }) => sum + waiting, 0),
      transactions: withReceipt,
      share: rows.transactions > 0 ? withReceipt / rows.transactions : null,
    },
    traces: { ...(await countTraced(store)), waiting: await countWaitingTraces(store) },
    indexes: await countIndexed(store),
    lag: partitions.reduce((sum, { lag }) => sum + lag, 0),
    shards,
    partitions,
  };
}

/** Rounded down, so that 100% means every one. */
const percent = (share: number): string => `${Math.floor(share * 1000) / 10}%`;

function describeIndexes(indexes: Record<string, IndexCounts>): string {
  const stored = Object.entries(indexes).filter(([, { indexed, waiting }]) => indexed + waiting > 0);
  const shares = stored.map(
    ([dataset, { indexed, waiting }]) =>
      `${percent(indexed / (indexed + waiting))} of ${dataset.replace('_', ' ')}`,
  );
  const isBehind = stored.some(([, { waiting }]) => waiting > 0);
  return `${shares.join(', ') || 'no rows yet'}${isBehind ? '; `weir up` or `weir consume` indexes the rest' : ''}`;
}

function describeReceipts({ waiting, share }: { waiting: number; share: number | null }): string {
  const covered = share === null ? '' : `${percent(share)} of transactions have one; `;
  return `${covered}${formatCount(waiting)} waiting for their transaction`;
}

function describeTraces({ traces, rows }: Awaited<ReturnType<typeof gather>>): string {
  const waiting = Object.values(traces.waiting).reduce((sum, count) => sum + count);
  const share = Math.min(traces.transactions / rows.transactions, 1);
  const covered = rows.transactions > 0 ? `${percent(share)} of transactions have them; ` : '';
  return `${covered}${formatCount(waiting)} waiting for their block, transaction or callers`;
}

export const status: CommandSpec<{ json?: boolean }> = {
  usage: 'status',
  description: "show rows, rejects, each partition's offsets, and the addresses in use",
  options: [option('--json', 'as JSON')],
  examples: ['weir status', 'weir status --json'],
  async run(runtime, { json }) {
    const state = await gather(runtime);
    if (json) return print(`${JSON.stringify(state, null, 2)}\n`);
    const cell = (value: string | number | null): string =>
      typeof value === 'number' ? formatCount(value) : (value ?? '-');
    const table = (headings: string[], rows: (string | number | null)[][]): string =>
      rows.length > 0
        ? `\n${alignColumns(
            [headings, ...rows.map((row) => row.map(cell))],
            headings.map((_, index) => index > 0),
          )}`
        : '';
    await print([
      `Database    ${state.database}${state.synthetic ? ' (synthetic)' : ''}\n`,
      `Dashboards  ${state.dashboards ?? 'not running; `weir up` starts them'}\n`,
      `Kafka       ${state.kafka ? `${state.kafka}, group ${state.group}` : 'none'}\n`,
      `Receipts    ${describeReceipts(state.receipts)}\n`,
      `Traces      ${describeTraces(state)}\n`,
      `Indexed     ${describeIndexes(state.indexes)}\n`,
      table(
        ['ClickHouse', ...COUNTED],
        state.shards.map((shard) => [shard.url, ...COUNTED.map((name) => shard[name])]),
      ),
      table(
        ['topic', 'partition', 'first', 'committed', 'last', 'lag'],
        state.partitions.map((each) => Object.values(each)),
      ),
    ]);
  },
};
