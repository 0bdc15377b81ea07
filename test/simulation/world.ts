import { join } from 'node:path';
import type { KafkaCluster } from '#weir/kafka/connection.js';
import { lagOf } from '#weir/kafka/offsets.js';
import { pause } from '#weir/support/time.js';
import type { Command, Env } from '../support/command.js';
import { canMount, SmallDisk } from '../support/disk.js';
import { Proxy } from '../support/proxy.js';
import { Stack, urlOf, type Space } from '../support/stack.js';
import { withoutRule, type Rule } from './sabotage.js';

export const SESSION_SECONDS = 3;
export const CONSUMERS = 3;
const GROUP = 'simulation';
const MAX_LAG = 60;
const FULL_DISK = /^Free space on ClickHouse's disk/m;

/** The servers and consumers of one simulation. */
export class World {
  readonly consumers: Command[] = [];
  /** The processes that ended with a failure without being told to. */
  readonly crashes: string[] = [];
  /** The ends of consumers that were asked to stop. */
  readonly leaving: Promise<void>[] = [];
  fullDiskExits = 0;
  closed = false;
  readonly #cluster: KafkaCluster;

  private constructor(
    readonly stack: Stack,
    /** Holds both servers' data. Absent where it cannot be mounted. */
    readonly disk: SmallDisk | undefined,
    readonly space: Space,
    readonly proxies: Proxy[],
    readonly random: () => number,
    private readonly env: Env,
    private readonly root: string | undefined,
  ) {
    this.#cluster = space.cluster();
  }

  static async open(random: () => number, shards: number, without?: Rule): Promise<World> {
    const disk = canMount() ? new SmallDisk() : undefined;
    const stack = new Stack(undefined, disk && join(disk.path, 'data'));
    await Promise.all([stack.holdClickHouse({ shards }), stack.holdKafka()]);
    const space = stack.space();
    const proxies = await Promise.all(stack.topology.shards.map(({ url }) => Proxy.to(url)));
    const env = {
      ...space.env,
      CLICKHOUSE_URL: stack.topology.shards.map((shard, index) => urlOf(shard, proxies[index]!.url)).join(),
      CLICKHOUSE_CLUSTER: shards > 1 ? 'weir' : '',
      KAFKA_BROKERS: stack.broker,
      WEIR_SESSION_TIMEOUT: String(SESSION_SECONDS),
      WEIR_GROUP: GROUP,
      WEIR_PARTITIONS: '6',
    };
    return new World(
      stack,
      disk,
      space,
      proxies,
      random,
      env,
      without && withoutRule(without, join(stack.folder, 'package')),
    );
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.random() * items.length)]!;
  }

  start(args: string[], env: Env = {}): Command {
    return this.stack.start(args, { ...this.env, ...env }, this.root);
  }

  addConsumer(): Command {
    const consumer = this.start(['consume']);
    this.consumers.push(consumer);
    void consumer.done.then(({ code, stderr }) => {
      if (!this.consumers.includes(consumer)) return;
      // It is meant to stop at a full disk, and a supervisor would start it again.
      if (code !== 1 || !FULL_DISK.test(stderr))
        return void this.crashes.push(`a consumer exited with ${code}: ${stderr.slice(-600)}`);
      this.fullDiskExits++;
      this.consumers.splice(this.consumers.indexOf(consumer), 1);
      this.addConsumer();
    });
    return consumer;
  }

  /** Takes a consumer off the list, so that its end is expected. */
  takeConsumer(): Command {
    return this.consumers.splice(Math.floor(this.random() * this.consumers.length), 1)[0]!;
  }

  /** Runs a producer that knows only the brokers. */
  send(args: string[]): Command {
    return this.start(args, { CLICKHOUSE_URL: '', CLICKHOUSE_CLUSTER: '' });
  }

  /** In messages. Infinite while Kafka is away. */
  lag(): Promise<number> {
    return this.#cluster.offsets(GROUP).then(
      (offsets) => offsets.reduce((sum, each) => sum + Number(lagOf(each)), 0),
      () => Infinity,
    );
  }

  /** Keeps the feed from running away from consumers that are being killed. */
  async nearlyCaughtUp(slack = 1): Promise<void> {
    while (!this.closed && this.crashes.length === 0 && (await this.lag()) > MAX_LAG * slack)
      await pause(1000);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.consumers.length = 0;
    for (const proxy of this.proxies) proxy.close();
    await this.#cluster.close();
    await this.stack.close();
    this.disk?.close();
  }
}
