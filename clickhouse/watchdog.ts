// A query may rightly take an hour and send nothing, so no timeout can tell that a server hangs. A ping can.
import { Overdue } from '../support/outage.js';

const PING_MS = 5000;
/** One late ping can be this process's own doing, when its event loop was held up. */
const SILENT_PINGS = 3;

/** Ends the requests to a server that has stopped answering, as a connection that is cut would. */
export class Watchdog {
  /** With the time at which each began, oldest first. */
  readonly #requests = new Map<AbortController, number>();
  #isWatching = false;

  /** `ping` resolves when the server has answered or refused, or else when the signal aborts. */
  constructor(private readonly ping: (signal: AbortSignal) => Promise<unknown>) {}

  /** `request` must end when the signal that it is given aborts, which `cancel` also makes it do. */
  async guard<T>(request: (signal: AbortSignal) => Promise<T>, cancel?: AbortSignal): Promise<T> {
    const abort = new AbortController();
    const onCancel = (): void => abort.abort();
    if (cancel?.aborted) onCancel();
    cancel?.addEventListener('abort', onCancel);
    this.#requests.set(abort, performance.now());
    if (!this.#isWatching) void this.#watch();
    try {
      return await request(abort.signal);
    } catch (error) {
      throw abort.signal.aborted && !cancel?.aborted ? abort.signal.reason : error;
    } finally {
      this.#requests.delete(abort);
      cancel?.removeEventListener('abort', onCancel);
    }
  }

  async #watch(): Promise<void> {
    this.#isWatching = true;
    for (let silent = 0; this.#requests.size > 0;) {
      if (silent === 0) await new Promise((resolve) => setTimeout(resolve, PING_MS).unref());
      const [oldest = Infinity] = this.#requests.values();
      if (silent === 0 && performance.now() - oldest < PING_MS / 2) continue;
      const timeout = AbortSignal.timeout(PING_MS);
      await this.ping(timeout);
      silent = timeout.aborted ? silent + 1 : 0;
      if (silent < SILENT_PINGS) continue;
      for (const request of this.#requests.keys()) request.abort(new Overdue(SILENT_PINGS * PING_MS));
      silent = 0;
    }
    this.#isWatching = false;
  }
}
