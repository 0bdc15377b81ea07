import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { codeOf, messageOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { UnknownContent, type Chunk, type ReadContext, type ReadOptions } from './chunk.js';
import { Progress } from './progress.js';
import type { Publisher } from './publisher.js';
import { readSource } from './readers/read.js';
import type { Source } from './sources/source.js';
import { settleConventions } from './stages/conventions.js';
import { numberRepeats } from './stages/repeats.js';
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

/** A source's messages, complete with everything that a consumer needs to read them. */
export function chunksOf(source: Source, context: ReadContext): AsyncIterable<Chunk> {
  return numberRepeats(addTimes(settleConventions(readSource(source, context), context), context));
}

/** Sends the sources in turn, and returns how many failed. One that fails is reported, and the rest go on. */
export async function backfill(
  sources: Source[],
  publisher: Publisher,
  options: BackfillOptions,
): Promise<number> {
  const fresh = sources.filter((source) => !options.loaded?.has(sourceKey(source, options) ?? ''));
  if (fresh.length < sources.length)
    publisher.skip(
      'files already loaded and unchanged (--force sends them again)',
      sources.length - fresh.length,
    );
  const totalBytes = fresh.reduce((sum, { size }) => sum + (size ?? NaN), 0);
  const progress = new Progress();
  let [doneBytes, failures] = [0, 0];

  try {
    for (const source of fresh) {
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
      const chunks = chunksOf(counted, {
        ...options,
        source: source.name,
        skip: publisher.skip,
        warn: publisher.warn,
      });
      const ended = await sendAll(source, chunks, publisher, (rows) => {
        progress.rows += rows;
        progress.share = Math.min((doneBytes + readBytes) / totalBytes, 1) || undefined;
      });
      doneBytes += source.size ?? 0;
      if (publisher.stopped) break;
      const key = sourceKey(source, options);
      if (ended === 'failed') failures++;
      if (ended === 'sent' && key) await options.onFinished?.(key);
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
