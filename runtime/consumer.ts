import { GroupConsumer, type GroupOptions } from '../consumers/group.js';
import { runMaintenance, finishMaintenance } from '../consumers/maintenance.js';
import { Pipeline } from '../consumers/pipeline.js';
import { logRejects } from '../consumers/reject-log.js';
import type { KafkaCluster } from '../kafka/connection.js';
import { endsWithin } from '../support/time.js';
import type { Database, Runtime } from './runtime.js';

/** A running consumer: the pipeline, its place in the group if there is Kafka, and its maintenance. */
export class Consumer {
  readonly pipeline: Pipeline;
  readonly group: GroupConsumer | undefined;
  readonly #waiting = new Set<(error: Error) => void>();
  #failure: Error | undefined;
  readonly #failed: Promise<never>;
  readonly #maintenance = new AbortController();
  readonly #background: Promise<void>[];

  constructor(
    private readonly runtime: Runtime,
    database: Database,
    cluster: KafkaCluster | undefined,
    { dryRun = false, ...membership }: Pick<GroupOptions, 'standby' | 'skip'> & { dryRun?: boolean } = {},
  ) {
    const [{ store }, groupId] = [database, runtime.groupOf(database)];
    const { workers, sessionTimeout } = runtime.settings;
    this.pipeline = new Pipeline(store, { workers, dryRun, giveUp: runtime.giveUp });
    this.group =
      cluster &&
      new GroupConsumer(cluster, this.pipeline, {
        groupId,
        sessionTimeoutMs: sessionTimeout * 1000,
        logsPartitions: runtime.longRunning,
        ...membership,
      });
    // A command that ends reports its rejects then.
    if (runtime.longRunning) logRejects(this.pipeline);
    const never = new Promise<never>(() => undefined);
    this.#failed = Promise.race([this.pipeline.failed, this.group?.run().then(() => never) ?? never]);
    this.#failed.catch((error: Error) => {
      this.#failure = error;
      for (const reject of this.#waiting) reject(error);
    });
    const { signal } = this.#maintenance;
    this.#background = [runMaintenance(this.pipeline, signal, runtime.longRunning)];
    runtime.defer(async () => {
      this.#maintenance.abort();
      await this.group?.stop().catch(() => undefined);
      await this.pipeline.close();
      await endsWithin(Promise.all(this.#background), 5000);
    });
  }

  async keepWashCurrent(): Promise<void> {
    const { keepWashCurrent } = await import('../analysis/wash/background.js');
    this.#background.push(keepWashCurrent(this.pipeline.store, this.#maintenance.signal));
  }

  /** The result of `work`, unless the consumer fails first. */
  during<T>(work: Promise<T>): Promise<T> {
    // A race with a promise that never settles would keep each result for as long as the process runs.
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      this.#waiting.add(reject);
      void work.then(resolve, reject).finally(() => this.#waiting.delete(reject));
    });
  }

  /** Resolves when all that has been produced so far is stored and summed. */
  async catchUp(): Promise<void> {
    const { signal } = this.runtime;
    await this.during(this.group?.catchUp(signal) ?? this.pipeline.drain());
    if (!signal.aborted) await this.pipeline.retryThroughOutage(() => finishMaintenance(this.pipeline));
  }

  /** Stores and commits what has been read. */
  finish(): Promise<void> {
    return this.during(this.group?.stop() ?? this.pipeline.drain());
  }
}
