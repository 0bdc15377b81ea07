import { watch } from 'node:fs';
import { LEASE_SECONDS } from '#weir/clickhouse/write/intents.js';
import { isRunning } from '#weir/local/process.js';
import { endsWithin, pause, waitUntil } from '#weir/support/time.js';
import type { Tamper } from '../support/proxy.js';
import type { Feed } from './feed.js';
import { CONSUMERS, SESSION_SECONDS, type World } from './world.js';

const HANG_MS = 30_000;
const INSERT = /INSERT INTO raw_(?:transactions|token_transfers)/;
/** The statements of a change, from the one after its first write on. */
const CHANGE_STEPS = [
  /new_borrowed, joined, true/,
  /INSERT INTO (?:history_|log_removed_blocks)/,
  /FROM change_agg_(?:hours|tokens)/,
  /INSERT INTO agg_(?:addresses|miners|token_recipients) .* FROM change_/,
  /INSERT INTO index_\w+ SELECT/,
  /DELETE FROM raw_/,
  /ALTER TABLE agg_addresses UPDATE|"revision"/,
];

/** Waits for a request with `marker` on its way to a shard, and does `act` to it. Returns that shard, from 1. */
async function intercept(
  world: World,
  marker: RegExp,
  act: Tamper = () => undefined,
): Promise<number | undefined> {
  let shard: number | undefined;
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, 10_000);
    world.proxies.forEach((proxy, index) => {
      proxy.tamper = (chunk, direction) => {
        if (shard !== undefined || direction !== 'up' || !marker.test(chunk.toString('latin1')))
          return undefined;
        shard = index + 1;
        clearTimeout(timer);
        resolve();
        return act(chunk, direction);
      };
    });
  });
  for (const proxy of world.proxies) proxy.tamper = undefined;
  return shard;
}

/** Returns at some moment during an insert, which is when a fault does the most harm. */
async function midInsert(world: World): Promise<number> {
  const shard = await intercept(world, INSERT);
  await pause(world.random() * 60);
  return shard ?? 1;
}

/**
 * Returns as the first part of an insert lands on a shard's disk, when the table and its views are apart.
 * That lasts a few milliseconds, so a random moment seldom hits it.
 */
async function betweenCommits(world: World): Promise<number> {
  const shard = Math.floor(world.random() * world.proxies.length);
  const tables = await world.space.store.shards[shard]!.rows<{ path: string }>(
    "SELECT data_paths[1] AS path FROM system.tables WHERE database = currentDatabase() AND name IN ('raw_transactions', 'agg_hours', 'agg_addresses', 'agg_contracts', 'raw_token_transfers', 'agg_tokens')",
  ).catch(() => []);
  if (tables.length === 0) return midInsert(world);
  const done = new AbortController();
  const landed = new Promise<void>((resolve) => {
    for (const { path } of tables)
      watch(
        path,
        { signal: done.signal },
        (_, name) => /^(?:all|1)_\d+_\d+_0$/.test(name ?? '') && resolve(),
      );
  });
  await endsWithin(landed, 10_000);
  setImmediate(() => done.abort());
  return shard + 1;
}

/** Returns the shard as such a statement reaches it or runs, or nothing if none came. */
async function reached(world: World, statement: RegExp): Promise<number | undefined> {
  const shard = await intercept(world, statement);
  await pause(world.random() * 40);
  return shard;
}

const midChange = (world: World): Promise<number | undefined> => reached(world, world.pick(CHANGE_STEPS));

async function restarted(world: World, service: string): Promise<boolean> {
  const pid = world.stack.pidOf(service);
  return world.stack.kill(service) && waitUntil(() => world.stack.pidOf(service) !== pid, 60_000);
}

/** Stops a server for long enough that its clients give up their requests, which it then still runs. */
async function hang(world: World, pid: number): Promise<boolean> {
  process.kill(pid, 'SIGSTOP');
  await pause(HANG_MS + world.random() * 5000);
  return process.kill(pid, 'SIGCONT');
}

/** After the first round, these come this many times in each: they cut a write short, and cost little time. */
export const WEIGHTS: Record<string, number> = {
  'kill ClickHouse in mid-change': 4,
  'cut every connection in mid-change': 4,
  'cut every connection in mid-insert': 2,
  'cut an upload short': 2,
  'kill a consumer': 2,
  'kill the follower': 2,
};

/** These touch neither the proxies nor the consumers, so they can run during another fault. */
export const OVERLAPPING = ['kill the follower', 'kill the producers', 'send files again', 'replay'];

/** Each resolves to whether it struck, and leaves the world with its three consumers. */
export const FAULTS: Record<string, (world: World, feed: Feed) => Promise<boolean>> = {
  async 'kill ClickHouse'(world) {
    return restarted(world, `clickhouse/shard-${await midInsert(world)}`);
  },

  async 'kill ClickHouse between two commits'(world) {
    return restarted(world, `clickhouse/shard-${await betweenCommits(world)}`);
  },

  async 'kill ClickHouse while a ranking follows its list'(world) {
    const shard = await reached(world, /CREATE TEMPORARY TABLE changed_|INSERT INTO agg_(?:contracts|scam)/);
    return shard !== undefined && restarted(world, `clickhouse/shard-${shard}`);
  },

  async 'kill ClickHouse while it indexes'(world) {
    const shard = await reached(world, /INSERT INTO index_\w+ \(/);
    return shard !== undefined && restarted(world, `clickhouse/shard-${shard}`);
  },

  async 'kill Kafka'(world) {
    await midInsert(world);
    return restarted(world, 'kafka');
  },

  async 'hang ClickHouse'(world) {
    return hang(world, world.stack.pidOf(`clickhouse/shard-${await midInsert(world)}`));
  },

  async 'hang Kafka'(world) {
    // Just after a kill, the file still names the broker that is gone.
    const isUp = await waitUntil(() => isRunning(world.stack.brokerPid(), 'server.properties'), 60_000);
    await midInsert(world);
    return isUp && hang(world, world.stack.brokerPid());
  },

  async 'kill a consumer'(world) {
    await midInsert(world);
    await world.takeConsumer().stop('SIGKILL');
    return Boolean(world.addConsumer());
  },

  async 'kill ClickHouse in mid-change'(world) {
    const shard = await midChange(world);
    return shard !== undefined && restarted(world, `clickhouse/shard-${shard}`);
  },

  async 'kill every consumer in mid-change'(world) {
    if (!(await midChange(world))) return false;
    await Promise.all(world.consumers.splice(0).map((consumer) => consumer.stop('SIGKILL')));
    while (world.consumers.length < CONSUMERS) world.addConsumer();
    return true;
  },

  async 'freeze a change until another consumer has taken over'(world) {
    if (!(await midChange(world))) return false;
    const frozen = [...world.consumers];
    for (const { child } of frozen) child.kill('SIGSTOP');
    world.addConsumer();
    await pause((LEASE_SECONDS + world.random() * 3) * 1000);
    for (const { child } of frozen) child.kill('SIGCONT');
    // It ends in its own time, so that it is still there when the others wake.
    world.consumers.pop()!.child.kill('SIGTERM');
    return true;
  },

  async 'cut every connection in mid-change'(world) {
    if (!(await midChange(world))) return false;
    for (const proxy of world.proxies) proxy.cutAll();
    return true;
  },

  async 'fill the disk, and free it'(world) {
    await (world.random() < 0.5 ? midChange(world) : midInsert(world));
    const [before, server] = [world.fullDiskExits, world.stack.pidOf('clickhouse/shard-1')];
    world.disk!.fill();
    const struck = await waitUntil(
      () => world.fullDiskExits > before || !isRunning(server, 'keeper'),
      10_000,
    );
    await pause(world.random() * 1500);
    world.disk!.free();
    return struck;
  },

  async 'kill the follower'(_world, { follower }) {
    return (
      follower !== undefined && follower.code === undefined && (await follower.stop('SIGKILL')).code === null
    );
  },

  async 'kill the producers'(world, feed) {
    const running = (): boolean => feed.producers.some(({ code }) => code === undefined);
    await waitUntil(running, 15_000);
    await pause(world.random() * 700);
    const struck = running();
    await Promise.all(feed.producers.map((producer) => producer.stop('SIGKILL')));
    return struck;
  },

  async 'freeze a consumer'(world) {
    await midInsert(world);
    const { child } = world.pick(world.consumers);
    child.kill('SIGSTOP');
    await pause((SESSION_SECONDS + 1 + world.random() * 2) * 1000);
    return child.kill('SIGCONT');
  },

  async 'add and remove a consumer'(world) {
    await world.addConsumer().printed(/Consuming/);
    await pause(world.random() * 1500);
    const leaving = world.takeConsumer();
    await leaving.printed(/Consuming/);
    world.leaving.push(
      leaving.stop().then(({ code, stderr }) => {
        // It may only give up when a server is away.
        if (code !== 0 && !/(?:ClickHouse|Kafka) at /.test(stderr))
          world.crashes.push(`SIGTERM gave ${code}: ${stderr.slice(-600)}`);
      }),
    );
    return true;
  },

  async 'cut an upload short'(world) {
    return (
      (await intercept(world, /block_timestamp.DateTime\('UTC'\)[^,]/, (chunk) =>
        Math.floor(chunk.length * world.random()),
      )) !== undefined
    );
  },

  async 'cut every connection in mid-insert'(world) {
    await midInsert(world);
    for (const proxy of world.proxies) proxy.cutAll();
    return true;
  },

  async 'send files again'(world, { sent }) {
    if (sent.length === 0) return false;
    return (await world.send(['produce', world.pick(sent), world.pick(sent)]).done).code === 0;
  },

  async replay(world) {
    const since = new Date(Date.now() - world.random() * 8000).toISOString();
    return (await world.start(['replay', '--topic', 'transactions', '--from-time', since]).done).code === 0;
  },
};
