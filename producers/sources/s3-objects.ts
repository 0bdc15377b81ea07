// Requests to S3, which outlast a server that is away or hangs.
import type { Readable } from 'node:stream';
import { GetObjectCommand, HeadObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { messageOf, WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { Outage } from '../../support/outage.js';
import { createS3Client, explainS3, httpStatus, type S3Options } from '../../support/s3.js';
import { pause } from '../../support/time.js';

export interface S3ReadOptions extends S3Options {
  /** How long the server may send nothing before it is asked again. */
  stallMs?: number;
  /** An outage is waited out until this aborts. Without it, a few tries are made. */
  patience?: AbortSignal;
  /** Whether it is no error to find nothing. */
  mayBeEmpty?: boolean;
}

export interface S3Object {
  bucket: string;
  key: string;
  size: number;
  etag: string | undefined;
}

/** Failures in a row that bring no byte. */
const MAX_FAILURES = 6;

/** A watch lists again and again, over the same connections. */
const clients = new Map<string, S3Client>();

function isTransient(error: unknown): boolean {
  if (error instanceof WeirError || (error as Error).name === 'CredentialsProviderError') return false;
  const status = httpStatus(error) ?? 500;
  return status < 300 || status === 429 || (status >= 500 && status !== 501);
}

/** Servers differ in whether they quote an ETag, even between a listing and a download. */
function bare(etag: string | undefined): string | undefined {
  return etag?.replace(/^(?:W\/)?"(.*)"$/, '$1');
}

export class S3Reader {
  readonly #client: S3Client;
  readonly #outage = new Outage('S3', isTransient);
  readonly #stallMs: number;

  constructor(private readonly options: S3ReadOptions) {
    const { signRequest, requestPayer, stallMs = 30_000 } = options;
    const name = JSON.stringify([signRequest, requestPayer]);
    if (!clients.has(name)) clients.set(name, createS3Client(options));
    this.#client = clients.get(name)!;
    this.#stallMs = stallMs;
  }

  /** A request whose answer is short. */
  ask<T>(send: (client: S3Client, options: { abortSignal: AbortSignal }) => Promise<T>): Promise<T> {
    const { patience } = this.options;
    const attempt = async (): Promise<T> => {
      const abort = new AbortController();
      const stop = (): void => abort.abort();
      // The SDK's own timeout ends with the headers.
      const timer = setTimeout(stop, this.#stallMs * (patience ? 1 : MAX_FAILURES));
      patience?.addEventListener('abort', stop);
      try {
        return await this.#outage.reportIfOverdue(send(this.#client, { abortSignal: abort.signal }));
      } finally {
        clearTimeout(timer);
        patience?.removeEventListener('abort', stop);
      }
    };
    return patience ? this.#outage.retryThroughOutage(attempt, patience) : attempt();
  }

  head(bucket: string, key: string): Promise<S3Object> {
    return this.ask(async (client, options) => {
      const { ContentLength: size = 0, ETag: etag } = await client.send(
        new HeadObjectCommand({ Bucket: bucket, Key: key }),
        options,
      );
      return { bucket, key, size, etag };
    });
  }

  /** The SDK's retries and timeouts end with the headers, so a body that is cut or stalls is resumed here. */
  async *read(object: S3Object, start: number, end: number): AsyncGenerator<Buffer> {
    const url = `s3://${object.bucket}/${object.key}`;
    for (let at = start, failures = 0; at < end;) {
      try {
        for await (const buffer of this.#readOnce(object, at, end)) {
          at += buffer.length;
          failures = 0;
          yield buffer;
        }
        if (at < end) throw new Error('the body ended early');
      } catch (error) {
        if (!isTransient(error) || ++failures >= MAX_FAILURES) throw explainS3(error, url);
        log.warn(`${url}: ${messageOf(error)}; resuming at byte ${at}.`);
        await pause(100 * 2 ** failures);
        // Only the failures of a server that answers count toward the limit.
        if (this.options.patience) await this.head(object.bucket, object.key).catch(() => undefined);
      }
    }
  }

  async *#readOnce({ bucket, key, etag }: S3Object, start: number, end: number): AsyncGenerator<Buffer> {
    const abort = new AbortController();
    let body: Readable | undefined;
    const giveUp = (): void =>
      body ? void body.destroy(new Error(`nothing came for ${this.#stallMs} ms`)) : abort.abort();
    // Timed only while we wait for the server: a slow consumer is no stall.
    const awaited = <T>(answer: Promise<T>): Promise<T> => {
      const timer = setTimeout(giveUp, this.#stallMs);
      return this.#outage.reportIfOverdue(answer).finally(() => clearTimeout(timer));
    };
    try {
      const request = new GetObjectCommand({ Bucket: bucket, Key: key, Range: `bytes=${start}-${end - 1}` });
      const response = await awaited(this.#client.send(request, { abortSignal: abort.signal }));
      body = response.Body as Readable;
      if (
        bare(response.ETag) !== bare(etag) ||
        (start > 0 && !response.ContentRange?.startsWith(`bytes ${start}-`))
      ) {
        throw new WeirError(
          `s3://${bucket}/${key} changed while it was being read, or its server ignores ranges.`,
          'Run the same command again.',
        );
      }
      const buffers = (body as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
      for (let next; !(next = await awaited(buffers.next())).done;) yield next.value;
    } finally {
      body?.destroy();
    }
  }
}
