import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { decodeJob, type Decoded, type DecodeJob } from './decode-job.js';

/** Decoding this much takes less time than starting a thread. */
const INLINE_BYTES = 2 * 1024 * 1024;

/** Half the cores, up to four, since ClickHouse needs the rest. A lone worker would cost more than it saves. */
function defaultThreads(): number {
  const half = Math.min(Math.floor(availableParallelism() / 2), 4);
  return half > 1 ? half : 0;
}

/** The worker threads that decode and validate. A small load never starts them. */
export class Decoders {
  #pool: Promise<Piscina> | undefined;
  #bytes = 0;

  /** With no threads, the work is done on this one. */
  constructor(readonly threads = defaultThreads()) {}

  async run(job: DecodeJob): Promise<Decoded> {
    const size = job.values.reduce((sum, { length }) => sum + length, 0);
    if (this.threads === 0 || (this.#bytes += size) < INLINE_BYTES) return decodeJob(job);
    // Copied into memory of their own, which can be handed over: a reader's or Kafka's buffers are shared.
    const memory = Buffer.allocUnsafeSlow(size);
    let end = 0;
    const values = job.values.map(
      (value) => (memory.set(value, end), memory.subarray(end, (end += value.length))),
    );
    const pool = await (this.#pool ??= this.#start());
    return pool.run({ ...job, values }, { transferList: [memory.buffer] }) as Promise<Decoded>;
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
