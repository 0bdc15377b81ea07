import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { outputOf } from '../schemas/identity.js';
import { codeOf, messageOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { UnknownContent, type Chunk, type ReadContext, type ReadOptions } from './chunk.js';
import { Progress } from './progress.js';
import type { Publisher } from './publisher.js';
import { readSource } from './readers/read.js';
import type { Source } from './sources/source.js';
import { settleConventions } from './stages/conventions.js';
import { Numbering } from './stages/repeats.js';
import { addTimes } from './stages/times.js';

const DATA_FILE = /\.(?:csv|tsv|json|jsonl|ndjson|ya?ml|parquet|gz|zst|bz2|xz|zip|xlsx?)$|part-\d+$/i;

export interface BackfillOptions extends ReadOptions {
  /** The keys of sources that need no sending again. */
  loaded?: Set<string>;
  /** Told the key of each source once it has been handed to the sink to its end. */
  onFinished?: (key: string) => Promise<void>;
}

/** Names a source's content and the way it was read. Absent for a source that cannot be read twice. */
export function sourceKey(
  source: Source,
  { dataset, dateOrder, decimalMark, encoding }: ReadOptions,
): string | undefined {
  return (
    source.version &&
    hash('sha256', JSON.stringify([source.version, dataset, dateOrder, decimalMark, encoding]))
  );
}

function readChunks(source: Source, context: ReadContext): AsyncIterable<Chunk> {
  return addTimes(settleConventions(readSource(source, context), context), context);
}

/** A source's messages, complete with everything that a consumer needs to read them. */
export async function* chunksOf(source: Source, context: ReadContext): AsyncGenerator<Chunk> {
  const numbering = new Numbering();
  try {
    yield* numbering.number(readChunks(source, context));
    yield* numbering.finish();
  } finally {
    numbering.close();
  }
}

/** The sources by the output that they are parts of. Most are an output by themselves. */
function outputsOf(sources: Source[]): Source[][] {
  const outputs = new Map<string | Source, Source[]>();
  for (const source of sources) {
    const name = outputOf(source.name);
    const key = name === source.name ? source : name;
    const parts = outputs.get(key) ?? [];
    // A part that is named twice is not more rows of its output.
    if (!parts.some((part) => part.name === source.name)) outputs.set(key, [...parts, source]);
  }
  return [...outputs.values()];
}

/** Counts the equal rows of a part that is loaded already, so that those of later parts come after them. */
async function recount(source: Source, numbering: Numbering, options: ReadOptions): Promise<void> {
  const quiet = { ...options, source: source.name, skip: () => undefined, warn: () => undefined };
  for await (const { envelope } of numbering.number(readChunks(source, quiet))) if (!envelope.repeats) return;
}

/** Sends the sources in turn, and returns how many failed. One that fails is reported, and the rest go on. */
export async function backfill(
  sources: Source[],
  publisher: Publisher,
  options: BackfillOptions,
): Promise<number> {
  const isLoaded = (source: Source): boolean =>
    options.loaded?.has(sourceKey(source, options) ?? '') ?? false;
  const fresh = sources.filter((source) => !isLoaded(source));
  if (fresh.length < sources.length)
    publisher.skip(
      'files already loaded and unchanged (--force sends them again)',
      sources.length - fresh.length,
    );
  const totalBytes = fresh.reduce((sum, { size }) => sum + (size ?? NaN), 0);
  const progress = new Progress();
  let [doneBytes, failures] = [0, 0];

  /** Says whether the source was sent to its end. */
  async function send(source: Source, numbering: Numbering): Promise<boolean> {
    let readBytes = 0;
    const counted: Source = {
      ...source,
      async *open() {
        for await (const bytes of source.open()) {
          readBytes += bytes.length;
          yield bytes;
        }
      },
    };
    progress.label = basename(source.name);
    const context = { ...options, source: source.name, skip: publisher.skip, warn: publisher.warn };
    const ended = await sendAll(source, numbering.number(readChunks(counted, context)), publisher, (rows) => {
      progress.rows += rows;
      progress.share = Math.min((doneBytes + readBytes) / totalBytes, 1) || undefined;
    });
    doneBytes += source.size ?? 0;
    if (ended === 'failed') failures++;
    return ended === 'sent';
  }

  async function sendOutput(parts: Source[], numbering: Numbering): Promise<void> {
    const unrecorded: Source[] = [];
    const record = async (): Promise<void> => {
      for (const key of unrecorded.splice(0).map((part) => sourceKey(part, options)))
        if (key && !publisher.stopped) await options.onFinished?.(key);
    };
    for (const part of parts.filter(isLoaded)) await recount(part, numbering, options);
    for (const part of parts) {
      if (!isLoaded(part) && !publisher.stopped && (await send(part, numbering))) unrecorded.push(part);
      if (!numbering.holdsRows) await record();
    }
    for (const chunk of numbering.finish()) await publisher.send(chunk);
    await record();
  }

  try {
    for (const parts of outputsOf(sources).filter((output) => !output.every(isLoaded))) {
      const numbering = new Numbering();
      await sendOutput(parts, numbering).finally(() => numbering.close());
      if (publisher.stopped) break;
    }
    await publisher.flush();
  } finally {
    progress.stop();
  }
  return failures;
}

/** A fault in reading ends this source. A fault in sending ends them all, so it is thrown. */
async function sendAll(
  source: Source,
  chunks: AsyncIterable<Chunk>,
  publisher: Publisher,
  onSent: (rows: number) => void,
): Promise<'sent' | 'ignored' | 'failed'> {
  let sending = false;
  try {
    for await (const chunk of chunks) {
      sending = true;
      await publisher.send(chunk, onSent);
      sending = false;
      if (publisher.stopped) break;
    }
    return 'sent';
  } catch (error) {
    if (sending || !(error instanceof WeirError || codeOf(error))) throw error;
    // A folder of data often has notes and scripts in it too.
    if (
      source.found &&
      !DATA_FILE.test(source.name) &&
      (error instanceof UnknownContent || source.name.endsWith('.md'))
    ) {
      log.warn(`${source.name} was skipped: it holds no dataset that weir knows.`);
      return 'ignored';
    }
    log.error(
      error instanceof WeirError ? error.message : `${source.name} cannot be read: ${messageOf(error)}`,
    );
    return 'failed';
  }
}
