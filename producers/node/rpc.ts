import pLimit, { type LimitFunction } from 'p-limit';
import { BaseError, RpcRequestError } from 'viem';
import { getHttpRpcClient, type HttpRpcClient } from 'viem/utils';
import { messageOf, UsageError } from '../../support/errors.js';
import { Outage } from '../../support/outage.js';
import { pause } from '../../support/time.js';
import { failedAs, isRevert, kindOf, RpcFailure, type Refusal } from './rpc-failure.js';

interface Call {
  id?: number;
  method: string;
  params: unknown[];
}

interface Reply {
  id?: unknown;
  result?: unknown;
  error?: { code?: number; message?: string };
}

/** Calls in one request, until the node refuses so many. */
const BATCH_CALLS = 50;
/** One back end of several can fail for a reason of its own, so a refusal is believed at the third time. */
const REFUSALS = 3;
/** How long a call that weir can go without is waited for, while the node answers others. */
const OPTIONAL_MS = 15_000;
const MAX_RETRY_AFTER_MS = 300_000;

/** The header is in seconds, or a date. */
function retryAfterMs({ headers }: Response): number {
  const text = headers.get('retry-after') ?? '0';
  return Math.min(Number(text) * 1000 || Date.parse(text) - Date.now() || 0, MAX_RETRY_AFTER_MS);
}

/** JSON-RPC that waits out rate limits and outages. Providers put the key in the URL, so only `origin` is shown. */
export class Rpc {
  readonly origin: string;
  readonly #secrets: string[];
  readonly #client: HttpRpcClient;
  readonly #outage: Outage;
  readonly #limit: LimitFunction;
  #batchCalls = BATCH_CALLS;
  /** By `performance.now`, when the node said that it may be asked again. */
  #notBefore = 0;

  /** `concurrency` is in requests. */
  constructor(
    url: string,
    concurrency: number,
    private readonly signal: AbortSignal,
  ) {
    if (!URL.canParse(url) || !/^https?:/.test(url))
      throw new UsageError('--rpc is not an http:// or https:// URL.');
    const { origin, pathname, searchParams, username, password } = new URL(url);
    this.origin = origin;
    this.#secrets = [url, ...pathname.split('/'), ...searchParams.values(), username, password].filter(
      (part) => part.length > 3,
    );
    this.#client = getHttpRpcClient(url, { timeout: 30_000, maxResponseBodySize: false });
    this.#limit = pLimit(concurrency);
    this.#outage = new Outage(`The node at ${origin}`, (error) => failedAs(error, 'passing', 'behind'));
  }

  /** Also waits for a node that says it does not have the block. */
  call<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.#retryThroughOutage(() => this.#ask({ method, params })) as Promise<Result>;
  }

  /** Undefined when the node says that it does not have the block. */
  find<Result>(method: string, ...params: unknown[]): Promise<Result | undefined> {
    return this.#retryThroughOutage(() =>
      this.#ask({ method, params }).catch((error: unknown) => {
        if (!failedAs(error, 'behind')) throw error;
      }),
    ) as Promise<Result | undefined>;
  }

  /**
   * Many calls of one method, in batches. A call that a batch leaves unanswered is made by itself, and if it then
   * fails, `otherwise` may give its result. A call that reverts gives null. One that keeps failing counts as refused.
   */
  async callEach<Result>(
    method: string,
    paramsOfEach: unknown[][],
    otherwise?: (error: unknown) => Result,
  ): Promise<Result[]> {
    const size = this.#batchCalls;
    const deadline = performance.now() + OPTIONAL_MS;
    const batches = Array.from({ length: Math.ceil(paramsOfEach.length / size) }, async (_, index) => {
      const calls = paramsOfEach
        .slice(index * size, (index + 1) * size)
        .map((params, id) => ({ id, method, params }));
      const results = await this.#askTogether(calls);
      return Promise.all(
        calls.map(async ({ id, params }) =>
          results.has(String(id))
            ? (results.get(String(id)) as Result)
            : (
                this.#retryThroughOutage(() =>
                  this.#askUntil(deadline, { method, params }),
                ) as Promise<Result>
              ).catch(otherwise),
        ),
      );
    });
    return (await Promise.all(batches)).flat();
  }

  #retryThroughOutage(ask: () => Promise<unknown>): Promise<unknown> {
    // The turn is kept through a wait, so that a rate limit is not met with new requests.
    return this.#limit(async () => {
      for (let refusals = 1; ; refusals++) {
        try {
          return await this.#outage.retryThroughOutage(ask, this.signal);
        } catch (error) {
          if (refusals === REFUSALS || !failedAs(error, 'refused', 'unsupported')) throw error;
          await pause(100 * refusals, this.signal);
        }
      }
    });
  }

  async #ask(call: Call): Promise<unknown> {
    const { result, error } = (await this.#post(call.method, call)) as Reply;
    if (!error) return result;
    if (isRevert(call.method, error)) return null;
    throw this.#failure(call.method, { status: 200, code: error.code ?? 0, text: String(error.message) });
  }

  /** Past the deadline, a failure that looks passing is the call's own if the node answers another just before. */
  async #askUntil(deadline: number, call: Call): Promise<unknown> {
    if (performance.now() < deadline) return this.#ask(call);
    await this.#ask({ method: 'eth_blockNumber', params: [] });
    return this.#ask(call).catch((error: unknown) => {
      throw failedAs(error, 'passing', 'behind') ? new RpcFailure(error.problem, 'refused') : error;
    });
  }

  /** The results that came, by id. */
  async #askTogether(calls: Call[]): Promise<Map<string, unknown>> {
    if (calls.length === 1) return new Map();
    let isRefused: boolean;
    try {
      const replies = (await this.#limit(() => this.#post(calls[0]!.method, calls))) as Reply[];
      const answered = replies.filter(({ result, error }) =>
        error ? isRevert(calls[0]!.method, error) : result !== undefined,
      );
      if (answered.length > 0) return new Map(answered.map(({ id, result = null }) => [String(id), result]));
      const { code = 0, message = '' } = replies[0]?.error ?? {};
      isRefused = /batch/i.test(message) || kindOf({ status: 200, code, text: message }) !== 'passing';
    } catch (error) {
      if (!(error instanceof RpcFailure)) throw error;
      isRefused = error.kind !== 'passing' || /batch/i.test(error.problem);
    }
    if (isRefused) this.#batchCalls = Math.min(this.#batchCalls, Math.ceil(calls.length / 2));
    return new Map();
  }

  async #post(method: string, body: Call | Call[]): Promise<unknown> {
    while (performance.now() < this.#notBefore && !this.signal.aborted)
      await pause(this.#notBefore - performance.now(), this.signal);
    this.signal.throwIfAborted();
    let status: number | undefined;
    const onResponse = (response: Response): void => {
      status = response.status;
      this.#notBefore = Math.max(this.#notBefore, performance.now() + retryAfterMs(response));
    };
    try {
      const fetchOptions = { signal: this.signal };
      return await this.#outage.reportIfOverdue(this.#client.request({ body, onResponse, fetchOptions }));
    } catch (error) {
      const code = error instanceof RpcRequestError ? error.code : undefined;
      const text = error instanceof BaseError ? String(error.details) : messageOf(error);
      // Some nodes give a revert an HTTP error.
      if (code !== undefined && !Array.isArray(body) && isRevert(method, { code, message: text }))
        return { result: null };
      throw this.#failure(method, { status, code, text });
    }
  }

  #failure(method: string, refusal: Refusal): RpcFailure {
    const { status = 200, text } = refusal;
    const safe = this.#secrets.reduce((shown, secret) => shown.replaceAll(secret, '…'), text).slice(0, 200);
    const problem = `${method} at ${this.origin}: ${status === 200 ? '' : `HTTP ${status} `}${safe}`;
    return new RpcFailure(problem, kindOf(refusal));
  }
}
