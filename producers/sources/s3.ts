import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import picomatch from 'picomatch';
import { WeirError } from '../../support/errors.js';
import { log, Said } from '../../support/log.js';
import { explainS3, httpStatus, parseS3Url } from '../../support/s3.js';
import { plural } from '../../support/text.js';
import { S3Reader, type S3Object, type S3ReadOptions } from './s3-objects.js';
import { byName, isClutter, type Source } from './source.js';

const said = new Said();

async function listObjects(
  reader: S3Reader,
  bucket: string,
  prefix: string,
  delimiter?: '/',
): Promise<S3Object[]> {
  const objects: S3Object[] = [];
  const request = { Bucket: bucket, Prefix: prefix, Delimiter: delimiter };
  let token: string | undefined;
  do {
    const command = new ListObjectsV2Command({ ...request, ContinuationToken: token });
    const page = await reader.ask((client, options) => client.send(command, options));
    token = page.NextContinuationToken;
    for (const { Key: key = '', Size: size = 0, ETag: etag } of page.Contents ?? []) {
      // A name that the prefix has begun is the user's choice, whatever the rest of it looks like.
      const below = key.slice(prefix.length).replace(/(?:^|\/)$/.test(prefix) ? '' : /^[^/]*/, '');
      if (!key.endsWith('/') && !isClutter(below)) objects.push({ bucket, key, size, etag });
    }
  } while (token);
  return objects.sort((a, b) => byName(a.key, b.key));
}

/** The folder named `key`; else every key that starts with it. */
async function findByPrefix(reader: S3Reader, bucket: string, key: string): Promise<S3Object[]> {
  const folder = await listObjects(reader, bucket, `${key}/`);
  if (folder.length === 0) {
    const all = await listObjects(reader, bucket, key);
    const exact = all.filter((object) => object.key === key);
    return exact.length > 0 ? exact : all;
  }
  // The right to list may end at the folder.
  const beside = (await listObjects(reader, bucket, key, '/').catch(() => [])).filter(({ size }) => size > 0);
  if (beside.length > 0 && said.isNew(`${bucket}/${key}`)) {
    log.warn(
      `s3://${bucket}/${key} is read as a folder, which leaves out ${plural(beside.length, 'object')} beside it, such as ${beside[0]!.key}. ` +
        'Name those too, or end the folder with / if they are not wanted.',
    );
  }
  return folder;
}

/** The object at `url`, or else those under it. */
async function findObjects(reader: S3Reader, url: string): Promise<S3Object[]> {
  const { bucket, key } = parseS3Url(url);
  if (key === '' || key.endsWith('/')) return listObjects(reader, bucket, key);
  try {
    const object = await reader.head(bucket, key);
    // Some tools mark a folder with an empty object of its name.
    const folder = object.size === 0 ? await listObjects(reader, bucket, `${key}/`).catch(() => []) : [];
    return folder.length > 0 ? folder : [object];
  } catch (error) {
    // S3 answers 403 for a key that does not exist, to a user who may list only some folders.
    if (httpStatus(error) !== 404 && httpStatus(error) !== 403) throw error;
    const objects = await findByPrefix(reader, bucket, key);
    if (objects.length === 0 && httpStatus(error) === 403) throw error;
    return objects;
  }
}

/** A key can have any character, so it is a glob only if nothing has that name. */
async function findMatches(reader: S3Reader, url: string): Promise<S3Object[]> {
  const { bucket, key } = parseS3Url(url);
  const start = key.search(/[*?[{]/);
  const exact = await findObjects(reader, url).catch((error: unknown) =>
    start >= 0 && httpStatus(error) === 403 ? [] : Promise.reject(error as Error),
  );
  if (start < 0 || exact.length > 0) return exact;
  const matches = picomatch(key.endsWith('/') ? `${key}**` : key);
  return (await listObjects(reader, bucket, key.slice(0, start))).filter((object) => matches(object.key));
}

export async function findS3(url: string, options: S3ReadOptions): Promise<Source[]> {
  const reader = new S3Reader(options);
  const objects = await findMatches(reader, url).catch((error: unknown) =>
    Promise.reject(explainS3(error, url)),
  );
  if (objects.length === 0 && !options.mayBeEmpty)
    throw new WeirError(`No objects were found at ${url}.`, 'Check the bucket and the key.');
  return objects.map((object) => {
    const name = `s3://${object.bucket}/${object.key}`;
    const read = (start: number, end: number): AsyncGenerator<Buffer> => reader.read(object, start, end);
    return {
      name,
      path: object.etag && name,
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
