import { EventEmitter, once } from 'node:events';
import { claimChain, impliedChain, readChain } from '../clickhouse/state/chain.js';
import { explain, isTransient } from '../clickhouse/errors.js';
import { forgetSources } from '../clickhouse/state/loaded-files.js';
import { migrate } from '../clickhouse/migrate.js';
import type { Numbering } from '../clickhouse/state/meta.js';
import { claimNumbering, numberingOf, readNumbering } from '../clickhouse/state/numbering.js';
import { forgetResolved } from '../clickhouse/state/rejects.js';
import type { Store } from '../clickhouse/store.js';
import { Placer } from '../clickhouse/traces/placer.js';
import { Writer, type WriterOptions } from '../clickhouse/write/writer.js';
import { releaseMessage } from '../kafka/fetched.js';
import type { Delivery, Position } from '../kafka/message.js';
import { Outage } from '../support/outage.js';
import { Batch, type CommitGroup } from './batch.js';
import type { Decoded, DecodeJob } from './decode-job.js';
import { Decoders } from './decoders.js';
import { chainNamedIn } from './named-chain.js';
import { prepareJobs } from './jobs.js';
import { dropRedelivered, endsOf } from './redeliveries.js';
import { RejectStreaks } from './reject-streaks.js';

export interface PipelineOptions extends WriterOptions {
  /** Threads that decode and validate. */
  workers?: number;
}

interface Events {
  /** Some or all of a batch is durable, and its positions can be committed. */
  stored: [group: CommitGroup];
  changed: [];
}

/** The most that a batch holds. One fills and is uploaded while another is stored. */
const BATCH_BYTES = 56 * 1024 * 1024;
/** A third fills this far meanwhile, or decoding would stand still during each upload. */
const AHEAD_BYTES = BATCH_BYTES / 2;
/** A live stream is stored this soon after it arrives. */
const LIVE_MS = 200;
/** For as long as one is this fast it is a backlog, and is worth larger inserts: up to the time below. */
const BACKLOG_BYTES_A_MS = 8 * 1024;
const BACKLOG_MS = 3000;
/** A write takes some ten statements and synced parts, however few its rows. So batches this small keep this far apart. */
const TRICKLE_BYTES = 256 * 1024;
const TRICKLE_MS = 800;

/** The consumer proper, for any transport: decodes on worker threads, and stores in batches, in order. */
export class Pipeline extends EventEmitter<Events> {
  readonly outage = new Outage('ClickHouse', isTransient);
  /** Rejects when the pipeline can go no further. It never resolves. */
  readonly failed: Promise<never>;
  readonly placer: Placer;
  readonly #decoders: Decoders;
  readonly #writer: Writer;
  readonly #rejectStreaks = new RejectStreaks();
  #fail!: (error: unknown) => void;
  #broken = false;
  #batch = new Batch();
  #ordered: Promise<void> = Promise.resolve();
  #decoding = 0;
  /** Oldest first. */
  readonly #writing: Batch[] = [];
  /** Resolves when those are stored. */
  #written: Promise<void> = Promise.resolve();
  #discards = 0;
  #draining = 0;
  #serial = 0;
  #lastWriteAt = -Infinity;
  #chain: Promise<string> | undefined;
  #numbering: Promise<Numbering> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    readonly store: Store,
    private readonly options: PipelineOptions = {},
  ) {
    super();
    this.#decoders = new Decoders(options.workers);
    this.#writer = new Writer(store, this.outage, options);
    this.placer = new Placer(store, new Writer(store, this.outage, { giveUp: options.giveUp }));
    this.failed = new Promise((_, reject) => {
      this.#fail = (error) => {
        this.#broken = true;
        reject(error instanceof Error ? error : new Error(String(error)));
        this.emit('changed');
      };
    });
    this.failed.catch(() => undefined);
  }

  /** Resolves when more can be pushed. */
  room(): Promise<void> {
    const jobs = Math.max(this.#decoders.threads, 1) * 4;
    return this.#until(
      () =>
        this.#decoding < jobs && this.#batch.bytes < (this.#writing.length < 2 ? BATCH_BYTES : AHEAD_BYTES),
    );
  }

  /**
   * Takes messages of one dataset, whose values the caller must not read later. `next` is reported as stored once
   * they, and all before them, are.
   */
  push(deliveries: Delivery[], next?: Position): void {
    const discards = this.#discards;
    try {
      for (const prepared of prepareJobs(
        deliveries,
        this.store.shards.length,
        () => (this.#serial = (this.#serial + 1) % 1e9),
      )) {
        const { job } = prepared;
        const result = this.#decode(job);
        result.catch(() => undefined);
        this.#inOrder(async () => {
          const decoded = await result;
          if (discards !== this.#discards) return;
          this.#rejectStreaks.observe(job.messages[0]?.source ?? '', decoded);
          this.#batch.add(prepared, decoded);
        });
      }
      if (next) this.#inOrder(() => (discards === this.#discards ? this.#batch.advance(next) : undefined));
    } catch (error) {
      this.#fail(error);
    }
  }

  /**
   * Drops what has been pushed and is not yet being written, for a caller that will get it again. Storing it would
   * delay the copy that can be committed, perhaps until that is out of date too.
   */
  discard(): void {
    this.#discards++;
    for (const batch of [...this.#writing, this.#batch]) batch.discard();
    this.#consider();
  }

  /** Resolves when everything pushed so far is stored. */
  async drain(): Promise<void> {
    await this.#ordered;
    const batch = this.#batch;
    this.#draining++;
    try {
      this.#consider();
      await this.#until(() => batch.since === undefined || batch !== this.#batch);
      const last = this.#writing.at(-1);
      await this.#until(() => !last || !this.#writing.includes(last));
    } finally {
      this.#draining--;
    }
  }

  /** Runs `work` through any outage of ClickHouse. */
  retryThroughOutage<T>(work: () => Promise<T>): Promise<T> {
    return this.outage
      .retryThroughOutage(work, this.options.giveUp)
      .catch((error: unknown) => Promise.reject(explain(error, this.store.head.endpoint.url)));
  }

  async close(): Promise<void> {
    this.#broken = true;
    clearTimeout(this.#timer);
    await this.#decoders.close();
  }

  async #decode(job: DecodeJob): Promise<Decoded> {
    const named = this.#chain ? undefined : chainNamedIn(job);
    if (named) this.#chain = this.retryThroughOutage(() => this.#settleChain(named));
    if (this.#chain) job.chain = await this.#chain;
    const wanted = job.messages[0] && numberingOf(job.dataset, job.messages[0].envelope);
    if (wanted)
      job.numbering = await (this.#numbering ??= this.retryThroughOutage(() =>
        this.#settleNumbering(wanted),
      ));
    const decoded = await this.#decoders.run(job);
    job.values.forEach(releaseMessage);
    return decoded;
  }

  async #settleNumbering(wanted: Numbering): Promise<Numbering> {
    const { store } = this;
    const held = await readNumbering(store, wanted);
    if (this.options.dryRun) return held ?? wanted;
    const numbering = held ?? (await claimNumbering(store, wanted));
    // The views then show no block numbers.
    if (numbering === 'unnumbered') await migrate(store);
    return numbering;
  }

  async #settleChain(named: string): Promise<string> {
    const { store } = this;
    const chain = (await readChain(store.head)) ?? (await impliedChain(store)) ?? named;
    return this.options.dryRun ? chain : claimChain(store.head, chain);
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!this.#broken && !condition()) await once(this, 'changed');
    if (this.#broken) await this.failed;
  }

  #inOrder(step: () => void | Promise<void>): void {
    this.#decoding++;
    this.#ordered = this.#ordered
      .then(() => (this.#broken ? undefined : step()))
      .catch(this.#fail)
      .then(() => {
        this.#decoding--;
        this.#consider();
      });
  }

  #consider(): void {
    const { since, bytes } = this.#batch;
    clearTimeout(this.#timer);
    const writing = this.#writing.length;
    if (since !== undefined && !this.#broken && (writing === 0 || (writing === 1 && bytes >= BATCH_BYTES))) {
      const due = Math.min(Math.max(bytes / BACKLOG_BYTES_A_MS, LIVE_MS), BACKLOG_MS);
      const earliest = bytes < TRICKLE_BYTES ? this.#lastWriteAt + TRICKLE_MS : 0;
      const wait = Math.max(since + due, earliest) - performance.now();
      if (wait <= 0 || bytes >= BATCH_BYTES || this.#draining > 0) this.#written = this.#write(this.#written);
      else this.#timer = setTimeout(() => this.#consider(), wait);
    }
    this.emit('changed');
  }

  async #log({ removes, rejects, stats }: CommitGroup): Promise<void> {
    const { head } = this.store;
    if (removes)
      await this.retryThroughOutage(() => forgetSources(this.store).then(() => forgetResolved(this.store)));
    if (rejects.length > 0) await this.retryThroughOutage(() => head.insert('raw_rejects', rejects));
    const ends = stats.map(endsOf);
    for (const each of stats) await this.retryThroughOutage(() => dropRedelivered(this.store, each));
    const entries = stats.map(({ run, dataset, counts, oldest, deliveries }, index) => ({
      run,
      dataset,
      messages: deliveries.flatMap(({ produced, valid, invalid }) =>
        run && produced ? [produced, valid, invalid] : [],
      ),
      ends: ends[index],
      ...counts,
      delay_seconds: (Date.now() - oldest) / 1000,
    }));
    if (entries.length > 0) await this.retryThroughOutage(() => head.insert('log_batches', entries));
  }

  async #write(earlier: Promise<void>): Promise<void> {
    const batch = this.#batch;
    this.#batch = new Batch();
    this.#lastWriteAt = performance.now();
    this.#writing.push(batch);
    const isEarly = this.#writing.every(({ onlyAdds }) => onlyAdds);
    // Were this stored after a batch that failed, its offsets would be committed past that one.
    const turn = earlier.then(() =>
      this.#broken ? Promise.reject(new Error('The consumer has stopped')) : undefined,
    );
    turn.catch(() => undefined);
    try {
      for await (const group of batch.store(this.#writer, { turn, isEarly })) {
        if (!this.options.dryRun) await this.#log(group);
        this.emit('stored', group);
      }
    } catch (error) {
      this.#fail(explain(error, this.store.head.endpoint.url));
    }
    this.#writing.splice(this.#writing.indexOf(batch), 1);
    this.#consider();
  }
}
