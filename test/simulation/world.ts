import { join } from 'node:path';
import { pause } from '#weir/support/time.js';
import type { Command, Env } from '../support/command.js';
import { Proxy } from '../support/proxy.js';
import { generated, shuffled, withRows, type ChainFiles } from '../support/samples.js';
import { Stack, urlOf, type Space } from '../support/stack.js';
import { withoutRule, type Rule } from './sabotage.js';

export const SESSION_SECONDS = 3;
export const CONSUMERS = 3;
const ROWS_A_FILE = 2000;

/** The servers, processes and files of one simulation. */
export class World {
  readonly consumers: Command[] = [];
  /** The processes that ended with a failure without being told to. */
  readonly crashes: string[] = [];
  /** The files that a producer has sent to their end. */
  readonly sent: string[] = [];
  producers: Command[] = [];
  readonly #contents = new Map<string, string>();
  #feeding = true;
  #fed: Promise<void> = Promise.resolve();

  private constructor(
    readonly stack: Stack,
    readonly space: Space,
    readonly proxies: Proxy[],
    readonly random: () => number,
    private readonly env: Env,
    private readonly root: string | undefined,
  ) {}

  static async open(random: () => number, shards: number, without?: Rule): Promise<World> {
    const stack = await Stack.open({ kafka: true, shards });
    const space = stack.space();
    const proxies = await Promise.all(stack.topology.shards.map(({ url }) => Proxy.to(url)));
    const env = {
      ...space.env,
      CLICKHOUSE_URL: stack.topology.shards.map((shard, index) => urlOf(shard, proxies[index]!.url)).join(),
      CLICKHOUSE_CLUSTER: shards > 1 ? 'weir' : '',
      KAFKA_BROKERS: stack.broker,
      WEIR_SESSION_TIMEOUT: String(SESSION_SECONDS),
      WEIR_PARTITIONS: '6',
    };
    return new World(
      stack,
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
      if (this.consumers.includes(consumer))
        this.crashes.push(`a consumer exited with ${code}: ${stderr.slice(-600)}`);
    });
    return consumer;
  }

  /** Takes a consumer off the list, so that its end is expected. */
  takeConsumer(): Command {
    return this.consumers.splice(Math.floor(this.random() * this.consumers.length), 1)[0]!;
  }

  produce(files: string[], ...flags: string[]): Command {
    return this.start(['produce', ...files, ...flags], { CLICKHOUSE_URL: '', CLICKHOUSE_CLUSTER: '' });
  }

  /** Sends new files for as long as the faults go on, in no order, with the other datasets among them. */
  feed(seed: number, files: number): ChainFiles {
    const chain = generated({ transactions: files * ROWS_A_FILE, seed, receipts: true });
    const [header, ...rows] = chain.transactions.trimEnd().split('\n');
    const parts = Array.from({ length: files }, (_, index) => {
      // Each file overlaps the next.
      const text = `${[header, ...rows.slice(index * ROWS_A_FILE, (index + 1.1) * ROWS_A_FILE)].join('\n')}\n`;
      const path = this.stack.write(`part-${index}.csv`, text);
      this.#contents.set(path, text);
      return path;
    });
    const blocks = [0, 1, 2].map((third) =>
      this.stack.write(
        `blocks-${third}.csv`,
        withRows(chain.blocks, (all) => all.filter((_, index) => index % 3 === third)),
      ),
    );
    const others = [
      ...blocks,
      this.stack.write('contracts.csv', chain.contracts),
      this.stack.write('scams.json', chain.scams),
    ];
    const queue = shuffled(parts, this.random);
    this.#fed = (async () => {
      while (others.length > 0 || (this.#feeding && queue.length > 0)) {
        const turn = [
          ...(this.#feeding ? queue.splice(0, 3) : []),
          ...others.splice(0, this.#feeding ? 1 : others.length),
        ];
        // Two producers send the same rows at once, so that consumers race to store them.
        do {
          const rate = this.#feeding ? ['--rate', '2000'] : [];
          this.producers = [this.produce(turn, ...rate), this.produce(turn, ...rate)];
          await Promise.all(this.producers.map(({ done }) => done));
          await pause(10);
        } while (!this.producers.some(({ code }) => code === 0));
        this.sent.push(...turn);
      }
    })();
    return chain;
  }

  /** Stops feeding, and returns all the transactions that were sent, as one file. */
  async stopFeeding(): Promise<string> {
    this.#feeding = false;
    await this.#fed;
    const texts = this.sent.flatMap((path) => this.#contents.get(path) ?? []);
    return texts.map((text, index) => (index === 0 ? text : text.slice(text.indexOf('\n') + 1))).join('');
  }

  async close(): Promise<void> {
    this.#feeding = false;
    this.consumers.length = 0;
    for (const proxy of this.proxies) proxy.close();
    await this.stack.close();
  }
}
