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
import { plural } from '../../support/text.js';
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

/** Servers differ in whether they quote an ETag, even between a listing and a download. */
function bare(etag: string | undefined): string | undefined {
  return etag?.replace(/^(?:W\/)?"(.*)"$/, '$1');
}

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
      const Range = `bytes=${at}-${end - 1}`;
      const request = new GetObjectCommand({ Bucket: object.bucket, Key: object.key, Range });
      const response = await client.send(request, { abortSignal: abort.signal });
      body = response.Body as Readable;
      if (
        bare(response.ETag) !== bare(object.etag) ||
        (at > 0 && !response.ContentRange?.startsWith(`bytes ${at}-`))
      ) {
        throw new WeirError(
          `${url} changed while it was being read, or its server ignores ranges.`,
          'Run the same command again.',
        );
      }
      for await (const buffer of body as AsyncIterable<Buffer>) {
        clearTimeout(watchdog);
        at += buffer.length;
        failures = 0;
        yield buffer;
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

async function listObjects(
  client: S3Client,
  bucket: string,
  prefix: string,
  delimiter?: '/',
): Promise<S3Object[]> {
  const objects: S3Object[] = [];
  const request = { Bucket: bucket, Prefix: prefix, Delimiter: delimiter };
  for await (const page of paginateListObjectsV2({ client }, request)) {
    for (const { Key: key = '', Size: size = 0, ETag: etag } of page.Contents ?? []) {
      // A name that the prefix has begun is the user's choice, whatever the rest of it looks like.
      const below = key.slice(prefix.length).replace(/(?:^|\/)$/.test(prefix) ? '' : /^[^/]*/, '');
      if (!key.endsWith('/') && !isClutter(below)) objects.push({ bucket, key, size, etag });
    }
  }
  return objects.sort((a, b) => byName(a.key, b.key));
}

/** The folder named `key`; else every key that starts with it. */
async function findByPrefix(client: S3Client, bucket: string, key: string): Promise<S3Object[]> {
  const folder = await listObjects(client, bucket, `${key}/`);
  if (folder.length === 0) {
    const all = await listObjects(client, bucket, key);
    const exact = all.filter((object) => object.key === key);
    return exact.length > 0 ? exact : all;
  }
  // The right to list may end at the folder.
  const beside = (await listObjects(client, bucket, key, '/').catch(() => [])).filter(({ size }) => size > 0);
  if (beside.length > 0) {
    log.warn(
      `s3://${bucket}/${key} is read as a folder, which leaves out ${plural(beside.length, 'object')} beside it, such as ${beside[0]!.key}. ` +
        'Name those too, or end the folder with / if they are not wanted.',
    );
  }
  return folder;
}

/** The object at `url`, or else those under it. */
async function findObjects(client: S3Client, url: string): Promise<S3Object[]> {
  const { bucket, key } = parseS3Url(url);
  if (key === '' || key.endsWith('/')) return listObjects(client, bucket, key);
  try {
    const head = await client.send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
    const object = { bucket, key, size: head.ContentLength ?? 0, etag: head.ETag };
    // Some tools mark a folder with an empty object of its name.
    const folder = object.size === 0 ? await listObjects(client, bucket, `${key}/`).catch(() => []) : [];
    return folder.length > 0 ? folder : [object];
  } catch (error) {
    // S3 answers 403 for a key that does not exist, to a user who may list only some folders.
    if (httpStatus(error) !== 404 && httpStatus(error) !== 403) throw error;
    const objects = await findByPrefix(client, bucket, key);
    if (objects.length === 0 && httpStatus(error) === 403) throw error;
    return objects;
  }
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
        const buffers: Buffer[] = [];
        for await (const buffer of read(start, end)) buffers.push(buffer);
        return Buffer.concat(buffers);
      },
    };
  });
}
