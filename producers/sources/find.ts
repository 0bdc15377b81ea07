import { findFiles } from './files.js';
import type { S3ReadOptions } from './s3-objects.js';
import type { Source } from './source.js';

/** The sources that the command line's SOURCE arguments stand for. */
export async function findSources(names: string[], options: S3ReadOptions = {}): Promise<Source[]> {
  const lists: Source[][] = [];
  for (const name of names) {
    // The AWS SDK takes a while to load, and most runs never need it.
    lists.push(
      name.startsWith('s3://')
        ? await (await import('./s3.js')).findS3(name, options)
        : await findFiles(name, options),
    );
  }
  return lists.flat();
}
