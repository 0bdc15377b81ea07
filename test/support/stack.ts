import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { dropDatabase } from '#weir/clickhouse/migrate.js';
import type { Endpoint } from '#weir/clickhouse/server.js';
import { Store, type Topology } from '#weir/clickhouse/store.js';
import { KafkaCluster } from '#weir/kafka/connection.js';
import { LocalClickHouse } from '#weir/local/clickhouse.js';
import { LocalKafka } from '#weir/local/kafka.js';
import { parseEndpoints } from '#weir/runtime/settings.js';
import { Command, type Env } from './command.js';

export type Rows = Record<string, unknown>[];

/** Memory, where there is room: the servers sync every insert, which no test that kills a process can tell. */
export function scratchFolder(): string {
  const memory = existsSync('/dev/shm') ? statfsSync('/dev/shm') : undefined;
  return memory && memory.bavail * memory.bsize > 8 * 2 ** 30 ? '/dev/shm' : tmpdir();
}

/** A database and topics of their own on a stack's servers. */
export class Space {
  readonly store: Store;
  readonly env: Env;

  constructor(
    readonly stack: Stack,
    readonly name: string,
    env: Env,
  ) {
    this.store = new Store(stack.topology, name);
    this.env = {
      WEIR_DATA_DIR: stack.dataDir,
      WEIR_DATABASE: name,
      WEIR_TOPIC_PREFIX: `${name}.`,
      WEIR_NO_KAFKA: stack.broker ? '' : '1',
      ...stack.outside,
      ...env,
    };
  }

  start(args: string[], env: Env = {}): Command {
    return this.stack.start(args, { ...this.env, ...env });
  }

  /** Runs a command to its end, whatever its exit code. */
  attempt(...args: string[]): Promise<Command> {
    return this.start(args).done;
  }

  /** Runs a command that must succeed. */
  weir(...args: string[]): Promise<Command> {
    return this.start(args).succeeded();
  }

  /** Its topics. The caller closes it. */
  cluster(partitions = 3, broker = this.stack.broker!): KafkaCluster {
    const topicPrefix = `${this.name}.`;
    return new KafkaCluster({
      brokers: [broker],
      topicPrefix,
      partitions,
      replicationFactor: 1,
      compression: 'none',
    });
  }

  readonly query = (sql: string): Promise<Rows> => this.store.reader.rows(sql);

  async value(sql: string): Promise<unknown> {
    return Object.values((await this.query(sql))[0] ?? {})[0];
  }
}

export interface StackOptions {
  kafka?: boolean;
  shards?: number;
  memoryMb?: number;
  /** Where its temporary folder is made. */
  parent?: string;
}

/** A real ClickHouse, and if wanted a real Kafka, in a temporary data directory that commands attach to. */
export class Stack {
  readonly folder: string;
  readonly dataDir: string;
  topology!: Topology;
  broker: string | undefined;
  /** The variables that name its ClickHouse, where that is not the embedded one. */
  outside: Env = {};
  readonly #commands: Command[] = [];
  readonly #spaces: Space[] = [];
  /** Those that no other file can know of, on servers that outlast this one. */
  readonly #disposable: Space[] = [];
  #isShared = false;
  readonly #services: { release(): Promise<void> }[] = [];

  constructor(parent = scratchFolder(), dataDir?: string) {
    this.folder = mkdtempSync(join(parent, 'weir-test-'));
    this.dataDir = dataDir ?? join(this.folder, 'data');
  }

  /**
   * The servers that test/run.ts keeps for all files, for a test that neither stops nor reconfigures them.
   * A file that is run by itself starts its own.
   */
  static async shared({ kafka = false, shards = 1 } = {}): Promise<Stack> {
    const root = process.env.WEIR_TEST_SERVERS;
    const stack = new Stack(undefined, root && join(root, `shards-${shards}`));
    // test/oldest/ gives these.
    const urls = process.env.WEIR_TEST_CLICKHOUSE?.split(',').slice(0, shards);
    // That engine hangs when it drops a database.
    stack.#isShared = root !== undefined && !urls;
    if (urls) {
      stack.outside = { CLICKHOUSE_URL: urls.join(), CLICKHOUSE_CLUSTER: shards > 1 ? 'weir' : '' };
      stack.topology = { shards: parseEndpoints(urls.join(), 'WEIR_TEST_CLICKHOUSE'), cluster: 'weir' };
    }
    await Promise.all([!urls && stack.holdClickHouse({ shards }), kafka && stack.holdKafka()]);
    return stack;
  }

  static async open(options: StackOptions = {}): Promise<Stack> {
    const stack = new Stack(options.parent);
    await Promise.all([stack.holdClickHouse(options), options.kafka && stack.holdKafka()]);
    return stack;
  }

  async holdClickHouse({ shards, memoryMb = 4096 }: StackOptions = {}): Promise<void> {
    const clickhouse = new LocalClickHouse({ dataDir: this.dataDir, shards, memoryMb, anyPorts: true });
    this.#services.push(clickhouse);
    this.topology = await clickhouse.hold();
  }

  async holdKafka(): Promise<void> {
    const kafka = new LocalKafka(this.dataDir, 512, true);
    this.#services.push(kafka);
    const held = await kafka.hold();
    if ('missing' in held) throw new Error(held.missing);
    this.broker = held.broker;
  }

  space(env: Env = {}, name?: string): Space {
    this.#spaces.push(new Space(this, name ?? `s${randomBytes(4).toString('hex')}`, env));
    if (this.#isShared && !name) this.#disposable.push(this.#spaces.at(-1)!);
    return this.#spaces.at(-1)!;
  }

  start(args: string[], env: Env = {}, root?: string): Command {
    this.#commands.push(new Command(args, { WEIR_DATA_DIR: this.dataDir, ...env }, root));
    return this.#commands.at(-1)!;
  }

  /** Writes a file in the stack's folder, and returns its path. */
  write(name: string, content: string | Buffer): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** The process that keeps one of this stack's own servers: `kafka` or `clickhouse/shard-N`. */
  pidOf(service: string): number {
    return (JSON.parse(readFileSync(join(this.dataDir, service, 'state.json'), 'utf8')) as { pid: number })
      .pid;
  }

  /** The Java process under Kafka's keeper. */
  brokerPid(): number {
    return Number(readFileSync(join(this.dataDir, 'kafka/broker.pid'), 'utf8'));
  }

  /** SIGKILL to one of this stack's own servers, if it is running. */
  kill(service: string): boolean {
    try {
      return process.kill(-this.pidOf(service), 'SIGKILL');
    } catch {
      return false;
    }
  }

  /** Lets go of the servers, and keeps their data. */
  async release(): Promise<void> {
    await Promise.all(this.#commands.map((command) => command.stop('SIGKILL')));
    // Each table has background tasks. Those of 160 idle databases take 7% of two cores.
    for (const { store } of this.#disposable.splice(0)) await dropDatabase(store);
    await Promise.all(this.#spaces.splice(0).map(({ store }) => store.close()));
    await Promise.all(this.#services.splice(0).map((service) => service.release()));
  }

  async close(): Promise<void> {
    await this.release();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 20 });
  }
}

/** An endpoint as CLICKHOUSE_URL has it, perhaps at another origin. */
export function urlOf({ url, username, password }: Endpoint, origin = url): string {
  return origin.replace('://', `://${username}:${password}@`);
}
