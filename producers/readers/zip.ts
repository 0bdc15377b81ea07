import { Readable } from 'node:stream';
import { crc32 } from '@node-rs/crc32';
import yauzl, { type Entry } from 'yauzl';
import { WeirError } from '../../support/errors.js';
import { UnreadContainer } from '../chunk.js';
import { byName, isClutter, type Source } from '../sources/source.js';
import type { Bytes } from './bytes.js';
import { damaged, truncated } from './compression.js';

/** Each is a request, on S3. */
const SLICE_BYTES = 4 * 1024 * 1024;

class SliceReader extends yauzl.RandomAccessReader {
  constructor(private readonly slice: NonNullable<Source['slice']>) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { slice } = this;
    async function* slices(): Bytes {
      for (let at = start; at < end; at += SLICE_BYTES)
        yield await slice(at, Math.min(at + SLICE_BYTES, end));
    }
    return Readable.from(slices(), { objectMode: false });
  }
}

/** The files in an archive, in order of name. `file` has its bytes, and `name` is what the user calls it. */
export async function* zipMembers(name: string, file: Source): AsyncGenerator<Source> {
  const entries: Entry[] = [];
  let zip: yauzl.ZipFile;
  try {
    zip = await yauzl.fromRandomAccessReaderPromise(new SliceReader(file.slice!), file.size!, {
      autoClose: false,
    });
    for await (const entry of zip.eachEntry()) entries.push(entry);
  } catch (error) {
    throw error instanceof WeirError ? error : truncated(name, 'zip', error);
  }
  if (entries.some(({ fileName }) => /^(?:\[Content_Types\]\.xml|mimetype)$/.test(fileName)))
    throw new UnreadContainer(
      `${name} is a workbook or another office document, which weir does not read.`,
      'Save it as CSV.',
    );

  async function* open(entry: Entry): Bytes {
    if (!entry.canDecodeFileData())
      throw new WeirError(
        `${name} has ${entry.fileName} encrypted, or packed by a method other than deflate.`,
        'Unpack it first.',
      );
    let checksum = 0;
    try {
      for await (const buffer of (await zip.openReadStreamPromise(entry)) as Bytes) {
        checksum = crc32(buffer, checksum);
        yield buffer;
      }
      if (checksum !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
    } catch (error) {
      throw error instanceof WeirError ? error : damaged(name, 'zip', error);
    }
  }

  const files = entries.filter(({ fileName }) => !fileName.endsWith('/') && !isClutter(fileName));
  for (const entry of files.sort((a, b) => byName(a.fileName, b.fileName)))
    yield { name: `${name}/${entry.fileName}`, found: files.length > 1, open: () => open(entry) };
}
