import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { decodeJob, type Decoded, type DecodeJob } from './decode-job.js';

/** Decoding this much takes less time than starting a thread. */
const INLINE_BYTES = 2 * 1024 * 1024;

/** The worker threads that decode and validate. A small load never starts them. */
export class Decoders {
  #pool: Promise<Piscina> | undefined;
  #bytes = 0;

  /** By default half the cores, up to four: ClickHouse needs the rest. */
  constructor(readonly threads = Math.min(Math.max(Math.floor(availableParallelism() / 2), 1), 4)) {}

  /** Takes the job's bytes over. */
  async run(job: DecodeJob): Promise<Decoded> {
    if ((this.#bytes += job.bytes.length) < INLINE_BYTES) return decodeJob(job);
    const pool = await (this.#pool ??= this.#start());
    return pool.run(job, { transferList: [job.bytes.buffer as ArrayBuffer] }) as Promise<Decoded>;
  }

  async close(): Promise<void> {
    await (await this.#pool)?.destroy();
  }

  async #start(): Promise<Piscina> {
    const { Piscina } = await import('piscina');
    return new Piscina({
      filename: new URL('decode-worker.js', import.meta.url).href,
      minThreads: this.threads,
      maxThreads: this.threads,
      concurrentTasksPerWorker: 2,
      resourceLimits: { maxYoungGenerationSizeMb: 48, maxOldGenerationSizeMb: 1024 },
    });
  }
}
