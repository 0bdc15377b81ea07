import { createWriteStream } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf, WeirError } from '../support/errors.js';
import type { S3Options } from '../support/s3.js';

export type Content = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** Streams `content` to `name` in a folder or under an s3:// prefix, whole or not at all. Returns where. */
export async function writeOut(
  out: string,
  name: string,
  content: Content,
  options: S3Options = {},
): Promise<string> {
  return out.startsWith('s3://')
    ? upload(`${out.replace(/\/*$/, '/')}${name}`, content, options)
    : save(out, name, content);
}

async function save(folder: string, name: string, content: Content): Promise<string> {
  const path = join(folder, name);
  const draft = join(folder, `.${name}.${process.pid}.tmp`);
  try {
    await mkdir(folder, { recursive: true });
    await pipeline(content, createWriteStream(draft));
    await rename(draft, path);
    return path;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    if (!/^E(?:ACCES|EXIST|ISDIR|NOSPC|NOTDIR|NOENT|PERM|ROFS)$/.test(codeOf(error) ?? '')) throw error;
    throw new WeirError(
      `${path} cannot be written: ${messageOf(error)}`,
      'Give --out a folder that you can write to.',
    );
  }
}

async function upload(url: string, content: Content, options: S3Options): Promise<string> {
  const [{ Upload }, { createS3Client, explainS3, parseS3Url }] = await Promise.all([
    import('@aws-sdk/lib-storage'),
    import('../support/s3.js'),
  ]);
  const { bucket, key } = parseS3Url(url);
  const client = createS3Client(options);
  const body = Readable.from(content, { objectMode: false });
  try {
    await new Upload({
      client,
      params: { Bucket: bucket, Key: key, Body: body },
      partSize: 16 * 2 ** 20,
      queueSize: 2,
    }).done();
    return url;
  } catch (error) {
    throw body.errored === error ? error : explainS3(error, url);
  } finally {
    client.destroy();
  }
}
