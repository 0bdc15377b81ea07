import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { outputOf } from '../decode/identity.js';
import { definitionOf } from '../schemas/datasets/index.js';
import { codeOf, messageOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { UnknownContent, UnreadContainer, type Chunk, type ReadContext, type ReadOptions } from './chunk.js';
import { Progress } from './progress.js';
import type { Publisher } from './publish/publisher.js';
import { PipeStopped } from './readers/pipes.js';
import { chunksByMember, quietContext } from './stages/index.js';
import type { Source } from './sources/source.js';
import { OccurrenceCounter } from './hashless/occurrences.js';
import { describeReading, describeSkipped } from './survey/describe.js';

const DATA_FILE = /\.(?:csv|tsv|json|jsonl|ndjson|ya?ml|parquet|gz|zst|bz2|xz|zip|xlsx?)$|part-\d+$/i;

export interface BackfillOptions extends ReadOptions {
  /** The keys of sources that need no sending again. */
  loaded?: Pick<Set<string>, 'has'>;
  /** Told the key of each source once it has been handed to the sink to its end. */
  onFinished?: (key: string) => Promise<void>;
}

/** Names a source's content and the way it was read. Absent for a source that cannot be read twice. */
export function sourceKey(
  source: Source,
  { dataset, dateOrder, decimalMark, encoding, map, units, timesKey }: ReadOptions,
): string | undefined {
  // Keys are stored, so an option that is not given must leave them as they were.
  const overrides = [...((map ?? units) ? [map, units] : []), ...(timesKey ? [timesKey] : [])];
  return (
    source.version &&
    hash('sha256', JSON.stringify([source.version, dataset, dateOrder, decimalMark, encoding, ...overrides]))
  );
}

/** Where later copies win, a file that is only sent again must be told from a newer one. */
async function* withEdition(chunks: AsyncIterable<Chunk>, key: string | undefined): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    const needsOne = key && definitionOf(chunk.dataset).keeps === 'latest';
    yield needsOne
      ? { ...chunk, envelope: { ...chunk.envelope, edition: parseInt(key.slice(0, 8), 16) } }
      : chunk;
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
async function recount(source: Source, occurrences: OccurrenceCounter, options: ReadOptions): Promise<void> {
  const quiet = (name: string): ReadContext => quietContext(name, options);
  for await (const { chunks } of chunksByMember(source, occurrences, quiet))
    for await (const { envelope } of chunks) if (!envelope.repeats) return;
}

/** What a source's readers report to. Each way of reading is said once, with the first source that has it. */
function contextsFor(publisher: Publisher, options: ReadOptions): (source: string) => ReadContext {
  const said = new Set<string>();
  const say = (verb: string, source: string, how: string): void => {
    if (!said.has(how)) log.info(`${verb} ${source} as ${how}.`);
    said.add(how);
  };
  return (source) => ({
    ...options,
    source,
    skip: publisher.skip,
    warn: publisher.warn,
    onSurvey: (survey) => say('Reading', source, describeReading(survey)),
    onSkipped: (skipped) => say('Skipping', source, describeSkipped(skipped)),
  });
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
  const contextOf = contextsFor(publisher, options);
  let [doneBytes, failures] = [0, 0];

  /** Says whether all of the source was sent. */
  async function send(source: Source, occurrences: OccurrenceCounter): Promise<boolean> {
    let readBytes = 0;
    const counted: Source = {
      ...source,
      async *open() {
        for await (const bytes of publisher.guard(source)) {
          readBytes += bytes.length;
          yield bytes;
        }
      },
    };
    progress.label = basename(source.name);
    const onSent = (rows: number): void => {
      progress.rows += rows;
      progress.share = Math.min((doneBytes + readBytes) / totalBytes, 1) || undefined;
    };
    const endings: Ending[] = [];
    const { postponed } = publisher;
    try {
      for await (const { member, chunks } of chunksByMember(counted, occurrences, contextOf)) {
        endings.push(
          await sendAll(member, withEdition(chunks, sourceKey(source, options)), publisher, onSent),
        );
        if (publisher.stopped) break;
      }
    } catch (error) {
      if (error instanceof SendFailure) throw error.cause;
      endings.push(reportFault(source, error));
    }
    doneBytes += source.size ?? 0;
    failures += endings.filter((ending) => ending === 'failed').length;
    return endings.includes('sent') && !endings.includes('failed') && publisher.postponed === postponed;
  }

  async function sendOutput(parts: Source[], occurrences: OccurrenceCounter): Promise<void> {
    const unnoted: Source[] = [];
    const noteFinished = async (): Promise<void> => {
      for (const key of unnoted.splice(0).map((part) => sourceKey(part, options)))
        if (key && !publisher.stopped) await options.onFinished?.(key);
    };
    for (const part of parts.filter(isLoaded)) await recount(part, occurrences, options);
    for (const part of parts) {
      if (!isLoaded(part) && !publisher.stopped && (await send(part, occurrences))) unnoted.push(part);
      if (!occurrences.holdsRows) await noteFinished();
    }
    for (const chunk of occurrences.finish()) await publisher.send(chunk, undefined, parts[0]!.live);
    await noteFinished();
  }

  try {
    for (const parts of outputsOf(sources).filter((output) => !output.every(isLoaded))) {
      const occurrences = new OccurrenceCounter();
      await sendOutput(parts, occurrences).finally(() => occurrences.close());
      if (publisher.stopped) break;
    }
    await publisher.flush();
  } finally {
    progress.stop();
  }
  return failures;
}

type Ending = 'sent' | 'ignored' | 'failed';

/** A fault in reading ends one source. This ends them all. */
class SendFailure extends Error {}

async function sendAll(
  source: Source,
  chunks: AsyncIterable<Chunk>,
  publisher: Publisher,
  onSent: (rows: number) => void,
): Promise<Ending> {
  try {
    for await (const chunk of chunks) {
      await publisher
        .send(chunk, onSent, source.live)
        .catch((cause: unknown) => Promise.reject(new SendFailure('', { cause })));
      if (publisher.stopped && !source.live) break;
    }
    return 'sent';
  } catch (error) {
    return reportFault(source, error);
  }
}

/** Throws again what is no fault of the source's. */
export function reportFault(source: Source, error: unknown): Ending {
  if (error instanceof PipeStopped) return 'ignored';
  if (!(error instanceof WeirError || codeOf(error))) throw error;
  // A folder of data often has notes and scripts in it too.
  if (source.found && !DATA_FILE.test(source.name)) {
    if (error instanceof UnreadContainer) {
      log.warn(error.message.replace('\n', ' It was skipped. '));
      return 'ignored';
    }
    if (error instanceof UnknownContent || source.name.endsWith('.md')) {
      log.warn(`${source.name} was skipped: it holds no dataset that weir knows.`);
      return 'ignored';
    }
  }
  log.error(
    error instanceof WeirError ? error.message : `${source.name} cannot be read: ${messageOf(error)}`,
  );
  return 'failed';
}
