import { BaseError, http, HttpRequestError, TimeoutError } from 'viem';
import { messageOf, UsageError, WeirError } from '../../support/errors.js';
import { Outage } from '../../support/outage.js';
import { pause } from '../../support/time.js';

/** A failed request, in words that hold nothing of the URL. */
export class RpcFailure extends WeirError {
  constructor(
    problem: string,
    readonly kind: 'passing' | 'unsupported' | 'refused',
  ) {
    super(problem, kind === 'passing' ? undefined : 'Check the URL and its key, and what the node serves.');
  }
}

const PASSING_TEXT =
  /rate.?limit|too many|limit exceeded|capacity|time.?out|timed out|try again|busy|header not found|unavailable/i;
const UNSUPPORTED_TEXT =
  /not (?:found|supported|implemented|allowed|whitelisted)|does not exist|unsupported|unknown method/i;

/** JSON-RPC that waits out rate limits and outages. Providers put the key in the URL, so only `origin` is shown. */
export class Rpc {
  readonly origin: string;
  readonly #secrets: string[];
  readonly #request: (call: { method: string; params: unknown[] }) => Promise<unknown>;
  readonly #outage: Outage;

  constructor(
    url: string,
    private readonly signal: AbortSignal,
  ) {
    if (!URL.canParse(url) || !/^https?:/.test(url))
      throw new UsageError('--rpc is not an http:// or https:// URL.');
    const { origin, pathname, searchParams, username, password } = new URL(url);
    this.origin = origin;
    this.#secrets = [url, ...pathname.split('/'), ...searchParams.values(), username, password].filter(
      (part) => part.length > 3,
    );
    this.#request = http(url, { retryCount: 0, timeout: 30_000, maxResponseBodySize: false })({}).request;
    this.#outage = new Outage(
      `The node at ${origin}`,
      (error) => error instanceof RpcFailure && error.kind === 'passing',
    );
  }

  call<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.#outage.outlast(async () => {
      try {
        return (await this.#request({ method, params })) as Result;
      } catch (error) {
        const retryAfter = error instanceof HttpRequestError ? Number(error.headers?.get('retry-after')) : 0;
        if (retryAfter > 0) await pause(Math.min(retryAfter, 60) * 1000, this.signal);
        throw this.#describe(method, error);
      }
    }, this.signal);
  }

  #describe(method: string, error: unknown): RpcFailure {
    const details = error instanceof BaseError ? error.details : messageOf(error);
    const status = error instanceof HttpRequestError ? error.status : undefined;
    const code = (error as { code?: number }).code;
    let kind: RpcFailure['kind'] = 'refused';
    if (code === -32601 || (status !== 404 && /method/i.test(details) && UNSUPPORTED_TEXT.test(details)))
      kind = 'unsupported';
    else if (error instanceof HttpRequestError)
      kind = !status || status === 408 || status === 429 || status >= 500 ? 'passing' : 'refused';
    else if (error instanceof TimeoutError || code === 429 || code === -32005 || PASSING_TEXT.test(details))
      kind = 'passing';
    const safe = this.#secrets
      .reduce((text, secret) => text.replaceAll(secret, '…'), String(details))
      .slice(0, 200);
    return new RpcFailure(`${method} at ${this.origin}: ${status ? `HTTP ${status} ` : ''}${safe}`, kind);
  }
}
