import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import { messageOf, WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { createS3Client, explainS3, httpStatus, parseS3Url, type S3Options } from '../../support/s3.js';
import { pause } from '../../support/time.js';
import { byName, isClutter, type Source } from './source.js';

export interface S3ReadOptions extends S3Options {
  /** How long a body may send nothing before it is requested again. */
  stallMs?: number;
}

interface S3Object {
  bucket: string;
  key: string;
  size: number;
  etag: string | undefined;
}

/** Failures in a row that bring no byte. */
const MAX_FAILURES = 6;

/** The SDK's retries and timeouts end with the headers, so a body that is cut or stalls is resumed here. */
async function* readRange(
  client: S3Client,
  object: S3Object,
  start: number,
  end: number,
  stallMs: number,
): AsyncGenerator<Buffer> {
  const url = `s3://${object.bucket}/${object.key}`;
  for (let at = start, failures = 0; at < end;) {
    const abort = new AbortController();
    let body: Readable | undefined;
    // Runs only while we wait for the server: a slow consumer is no stall.
    const arm = (): NodeJS.Timeout =>
      setTimeout(
        () => (body ? body.destroy(new Error(`nothing came for ${stallMs} ms`)) : abort.abort()),
        stallMs,
      );
    let watchdog = arm();
    try {
      const range = { Range: `bytes=${at}-${end - 1}`, IfMatch: object.etag };
      const request = new GetObjectCommand({ Bucket: object.bucket, Key: object.key, ...range });
      const response = await client.send(request, { abortSignal: abort.signal });
      body = response.Body as Readable;
      if (response.ETag !== object.etag || (at > 0 && !response.ContentRange?.startsWith(`bytes ${at}-`))) {
        throw new WeirError(
          `${url} changed while it was being read, or its server ignores ranges.`,
          'Run the same command again.',
        );
      }
      for await (const chunk of body as AsyncIterable<Buffer>) {
        clearTimeout(watchdog);
        at += chunk.length;
        failures = 0;
        yield chunk;
        watchdog = arm();
      }
      if (at < end) throw new Error('the body ended early');
    } catch (error) {
      const status = httpStatus(error) ?? 500;
      if (error instanceof WeirError || (status >= 400 && status < 500) || ++failures >= MAX_FAILURES)
        throw explainS3(error, url);
      log.warn(`${url}: ${messageOf(error)}; resuming at byte ${at}.`);
      await pause(100 * 2 ** failures);
    } finally {
      clearTimeout(watchdog);
      body?.destroy();
    }
  }
}

async function listObjects(client: S3Client, bucket: string, prefix: string): Promise<S3Object[]> {
  const objects: S3Object[] = [];
  for await (const page of paginateListObjectsV2({ client }, { Bucket: bucket, Prefix: prefix })) {
    for (const { Key: key = '', Size: size = 0, ETag: etag } of page.Contents ?? []) {
      if (!key.endsWith('/') && !isClutter(key.slice(prefix.length)))
        objects.push({ bucket, key, size, etag });
    }
  }
  return objects.sort((a, b) => byName(a.key, b.key));
}

/** The object at `url`; else the folder of that name; else every key that starts with it. */
async function findObjects(client: S3Client, url: string): Promise<S3Object[]> {
  const { bucket, key } = parseS3Url(url);
  if (key === '' || key.endsWith('/')) return listObjects(client, bucket, key);
  try {
    const head = await client.send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
    return [{ bucket, key, size: head.ContentLength ?? 0, etag: head.ETag }];
  } catch (error) {
    if (httpStatus(error) !== 404) throw error;
  }
  const folder = await listObjects(client, bucket, `${key}/`);
  return folder.length > 0 ? folder : listObjects(client, bucket, key);
}

export async function findS3(url: string, options: S3ReadOptions): Promise<Source[]> {
  const client = createS3Client(options);
  const objects = await findObjects(client, url).catch((error: unknown) =>
    Promise.reject(explainS3(error, url)),
  );
  if (objects.length === 0)
    throw new WeirError(`No objects were found at ${url}.`, 'Check the bucket and the key.');
  return objects.map((object) => {
    const name = `s3://${object.bucket}/${object.key}`;
    const read = (start: number, end: number): AsyncGenerator<Buffer> =>
      readRange(client, object, start, end, options.stallMs ?? 30_000);
    return {
      name,
      size: object.size,
      version: object.etag && `${name}:${object.size}:${object.etag}`,
      found: name !== url,
      open: () => read(0, object.size),
      slice: async (start, end) => {
        const chunks: Buffer[] = [];
        for await (const chunk of read(start, end)) chunks.push(chunk);
        return Buffer.concat(chunks);
      },
    };
  });
}
