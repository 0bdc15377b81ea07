import { messageOf } from './errors.js';
import { log } from './log.js';
import { pause } from './time.js';

const MAX_DELAY_MS = 3000;
/** A shorter absence, such as a leader being elected, is not worth a line. */
const NOTICE_MS = 1000;

/** Waits out the absence of one service, and says so once each way however many callers are waiting. */
export class Outage {
  #since: number | undefined;
  #said = false;

  constructor(
    private readonly service: string,
    private readonly isTransient: (error: unknown) => boolean,
  ) {}

  #failed(error: unknown): void {
    this.#since ??= Date.now();
    if (this.#said || Date.now() - this.#since < NOTICE_MS) return;
    this.#said = true;
    const reason = messageOf(error).split('\n')[0];
    log.warn(`${this.service} is not answering (${reason}). Waiting for it; nothing is lost.`, {
      service: this.service,
    });
  }

  /** The service has answered. */
  end(): void {
    if (this.#said) {
      const seconds = Math.round((Date.now() - this.#since!) / 1000);
      log.info(`${this.service} is back after ${seconds} s.`, { service: this.service, seconds });
    }
    [this.#since, this.#said] = [undefined, false];
  }

  /** Repeats `work` while it fails for a passing reason. Once `giveUp` aborts, any failure is thrown. */
  async retryThroughOutage<T>(work: () => Promise<T>, giveUp?: AbortSignal): Promise<T> {
    for (let delay = 100; ; delay = Math.min(delay * 2, MAX_DELAY_MS)) {
      try {
        const result = await work();
        this.end();
        return result;
      } catch (error) {
        if (giveUp?.aborted || !this.isTransient(error)) throw error;
        this.#failed(error);
        await pause(delay * (0.5 + Math.random() / 2), giveUp);
      }
    }
  }
}
