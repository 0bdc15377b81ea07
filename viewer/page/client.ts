// Asks weir for what the page shows, and notices when it has stopped answering.
import { setting } from './url.js';

/** A browser has six connections to a server. Slow panels must leave one for the ping. */
const AT_ONCE = 4;
const PING_MS = 2000;
const SILENCE_MS = 4000;

/** weir or ClickHouse is away. Asking again may work. */
export class Unavailable extends Error {}

const CARRIES_ON = 'This page carries on when it is back.';

/** The requests of one refresh. */
export class Client {
  readonly #aborter = new AbortController();
  readonly #waiting: (() => void)[] = [];
  readonly #pings = setInterval(() => this.#ping(), PING_MS);
  #running = 0;

  /** With a `body` it is a POST, whose refusal may be JSON too. */
  async ask<T>(path: string, search: Record<string, string>, body?: string): Promise<T> {
    if (this.#running++ >= AT_ONCE) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const { signal } = this.#aborter;
    const gone = (): never => {
      throw signal.aborted ? (signal.reason as Error) : new Unavailable(`weir is not running. ${CARRIES_ON}`);
    };
    try {
      const query = new URLSearchParams({ ...search, database: setting('database') });
      const response = await fetch(`/api/${path}?${query.toString()}`, {
        signal,
        body,
        method: body === undefined ? 'GET' : 'POST',
      }).catch(gone);
      const text = await response.text().catch(gone);
      if (response.status === 503) throw new Unavailable(`${text.replace(/\.$/, '')}. ${CARRIES_ON}`);
      if (!response.headers.get('content-type')?.includes('json')) throw new Error(text);
      return JSON.parse(text) as T;
    } finally {
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  /** Ends what is still being asked. */
  close(reason = new Error('The page has moved on.')): void {
    clearInterval(this.#pings);
    this.#aborter.abort(reason);
  }

  /** A query may rightly take a minute, but a ping takes no time. */
  #ping(): void {
    fetch('/api/ping', { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() =>
      this.close(new Unavailable(`weir is not answering. ${CARRIES_ON}`)),
    );
  }
}
