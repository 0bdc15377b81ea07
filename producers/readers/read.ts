import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UnknownContent, type Chunk, type ReadContext } from '../chunk.js';
import { findFiles } from '../sources/files.js';
import type { Source } from '../sources/source.js';
import { asText, gunzip, peek, type Bytes } from './bytes.js';
import { readDelimited } from './delimited.js';
import { isJsonLines, readJson, readJsonLines } from './json.js';
import { isYaml, readYaml } from './yaml.js';

/** Containers that are not read, by their first bytes in hex, with the way to something that is. */
const UNREAD = Object.entries({
  '504b0304': 'it is a zip archive or an Excel workbook; unpack it, or save it as CSV',
  d0cf11e0: 'it is an Excel workbook; save it as CSV',
  '28b52ffd': 'it is compressed with zstd; pipe it through `zstd -dc` into `weir ingest -`',
  '425a68': 'it is compressed with bzip2; pipe it through `bzip2 -dc` into `weir ingest -`',
  fd377a58: 'it is compressed with xz; pipe it through `xz -dc` into `weir ingest -`',
  fffe0000: 'it is UTF-32; save it as UTF-8',
});

/** Cuts a source into messages. Its container, encoding and dataset are told from its content. */
export async function* readSource(source: Source, context: ReadContext): AsyncGenerator<Chunk> {
  const opened = source.open()[Symbol.asyncIterator]();
  try {
    let [magic, bytes] = await peek({ [Symbol.asyncIterator]: () => opened }, 4);
    const compressed = magic[0] === 0x1f && magic[1] === 0x8b;
    if (compressed) [magic, bytes] = await peek(gunzip(bytes, source.name), 4);
    const unread = UNREAD.find(([prefix]) => magic.toString('hex').startsWith(prefix));
    if (unread) throw new UnknownContent(source.name, unread[1]);

    if (magic.toString('latin1') !== 'PAR1') yield* readText(bytes, context);
    else if (source.slice && !compressed) {
      await opened.return?.();
      yield* (await import('./parquet.js')).readParquet(source.size!, source.slice, context);
    } else yield* readSpooled(bytes, context);
  } finally {
    await opened.return?.();
  }
}

async function* readText(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  const [sample, text] = await asText(bytes, context);
  const start = sample.toString();
  if (start.trim() === '') {
    for await (const chunk of text)
      if (chunk.toString().trim())
        throw new UnknownContent(context.source, 'it starts with a long run of blanks');
  } else if (isJsonLines(start)) yield* readJsonLines(text, context);
  else if (/^\s*(?:\{|\[\s*(?:[[\]{"\d]|null|$))/.test(start)) yield* readJson(text, context);
  else if (isYaml(start)) yield* readYaml(text, context);
  else yield* readDelimited(sample, text, context);
}

/** Parquet is read from its end, so a stream of it goes through a temporary file. */
async function* readSpooled(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  const folder = await mkdtemp(join(tmpdir(), 'weir-'));
  try {
    await pipeline(bytes, createWriteStream(join(folder, 'input')));
    yield* readSource((await findFiles(join(folder, 'input')))[0]!, context);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
