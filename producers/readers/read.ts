import { UnknownContent, UnreadContainer, type Chunk, type ReadContext } from '../chunk.js';
import type { Source } from '../sources/source.js';
import { spooled } from '../sources/spool.js';
import { requireRest } from '../sources/tail.js';
import { asText, peek, type Bytes } from './bytes.js';
import { decompressorFor, Truncated } from './compression.js';
import { readDelimited } from './delimited.js';
import { isJsonLines, readJson, readJsonLines } from './json.js';
import { withPauses } from './pipes.js';

/** Containers that are not read, by their first bytes in hex: what each is, and the way to one that is. */
const UNREAD: [prefix: string, what: string, nextStep: string][] = [
  ['504b0304', 'a zip archive inside another container', 'Unpack the outer one.'],
  ['d0cf11e0', 'an Excel workbook', 'Save it as CSV.'],
  ['4f626a01', 'an Avro file', 'Export it as Parquet, or convert it: `fastavro FILE` writes JSON Lines.'],
  ['425a68', 'compressed with bzip2', 'Pipe it through `bzip2 -dc` into `weir ingest -`.'],
  ['fd377a58', 'compressed with xz', 'Pipe it through `xz -dc` into `weir ingest -`.'],
  ['fffe0000', 'UTF-32', 'Save it as UTF-8.'],
];

/** A compressed file that is still being written ends where it has got to. */
async function* soFar(bytes: Bytes, { tail }: ReadContext): Bytes {
  try {
    yield* bytes;
  } catch (error) {
    if (!(error instanceof Truncated) || !tail || tail.motion === 'still') throw error;
    tail.isHeld = true;
  }
}

/** Cuts a source into messages. Its container, encoding and dataset are told from its content. */
export async function* readSource(source: Source, context: ReadContext): AsyncGenerator<Chunk> {
  const opened = source.open()[Symbol.asyncIterator]();
  let failure: unknown;
  async function* watched(bytes: Bytes): Bytes {
    try {
      yield* bytes;
    } catch (error) {
      throw (failure = error);
    }
  }
  try {
    let [magic, bytes] = await peek({ [Symbol.asyncIterator]: () => opened }, 4);
    const decompress = decompressorFor(magic);
    if (decompress) [magic, bytes] = await peek(soFar(decompress(bytes, source.name), context), 4);
    const unread = UNREAD.find(([prefix]) => magic.toString('hex').startsWith(prefix));
    if (unread)
      throw new UnreadContainer(`${source.name} is ${unread[1]}, which weir does not read.`, unread[2]);

    if (magic.toString('latin1') !== 'PAR1') {
      yield* readText(context.live ? withPauses(watched(bytes)) : watched(bytes), context);
      return;
    }
    requireRest(context.tail);
    const { readParquet } = await import('./parquet/read.js');
    if (source.slice && !decompress) {
      await opened.return?.();
      yield* readParquet(source.size!, source.slice, context);
    } else yield* spooled(bytes, ({ size, slice }) => readParquet(size!, slice!, context));
  } catch (error) {
    // What is left of a source that broke off early can look like any other fault.
    throw failure ?? error;
  } finally {
    // A pipe may be in a read that never ends.
    if (!context.live) await opened.return?.();
  }
}

/** Whether the first line that is no comment starts a YAML document, list or block. */
function isYaml(sample: string): boolean {
  const first = sample.split('\n', 50).find((line) => !/^\s*(?:#|$)/.test(line)) ?? '';
  if (/^\s*- +["']?0x[0-9a-f]{40}["']?\s*$/i.test(first)) return true;
  const starts = /^\s*(?:---|%YAML|-\s*$|- +(?:\{|[\w"']+:)|[\w"']+:(?:\s|$))/.test(first);
  return starts && /^\s*(?:- +)?\{?["']?(?:address|addresses|url|category)["']?:/im.test(sample);
}

async function* readText(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  const [sample, text] = await asText(bytes, context);
  const start = sample.toString();
  if (start.trim() === '') {
    for await (const buffer of text)
      if (buffer.toString().trim()) throw new UnknownContent(context, 'it starts with a long run of blanks');
  } else if (isJsonLines(start)) yield* readJsonLines(text, context);
  else if (/^\s*(?:\{|\[\s*(?:[[\]{"\d]|null|$))/.test(start)) yield* readJson(text, context);
  else if (isYaml(start)) yield* (await import('./yaml.js')).readYaml(text, context);
  else yield* readDelimited(sample, text, context);
}
