import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { definitionOf } from '../schemas/datasets/index.js';
import { addTo, type Counts } from '../support/counts.js';
import { pieceOf, recordsOf, type Chunk, type ReadContext, type ReadOptions } from './chunk.js';
import { reportFault, type Fault } from './faults.js';
import { Progress } from './progress.js';
import type { Publisher } from './publish/publisher.js';
import { chunksByMember, quietContext } from './stages/index.js';
import { fileIdOf, outputsOf, sourceKey } from './sources/keys.js';
import type { Source } from './sources/source.js';
import { OccurrenceCounter } from './hashless/occurrences.js';
import { describeReading, describeSkipped } from './survey/describe.js';

/** What became of a source. */
export interface Outcome {
  /** One for each member that could not be read to its end. */
  faults: Fault[];
  /** Whether it has been handed to the sink as far as it could be read, with no row left for another time. */
  isSent: boolean;
  rows: number;
  hashless: boolean;
  /** From its first line on. */
  skipped: Counts;
  /** A block whose time some of its rows wait for. */
  lackedBlock?: number;
}

export interface BackfillOptions extends ReadOptions {
  /** Parts that need no sending, and that the other parts of their outputs are numbered after. */
  loaded?: Set<Source>;
  /** Told of one of those that has turned out to have hashes. */
  onHashed?: (source: Source) => void;
  /** Not told of a source that a stop has cut short. */
  onEnded?: (source: Source, outcome: Outcome) => Promise<void>;
}

const TURN_MS = 100;

/** A fault in reading ends one source. This ends them all. */
class SendFailure extends Error {}

/** Counts the equal rows of a part that is loaded already, so that those of later parts come after them. */
async function recount(
  source: Source,
  occurrences: OccurrenceCounter,
  options: BackfillOptions,
): Promise<void> {
  const quiet = (name: string): ReadContext => quietContext(name, options);
  for await (const { chunks } of chunksByMember(source, occurrences, quiet))
    for await (const { envelope } of chunks) if (!envelope.repeats) return options.onHashed?.(source);
}

/** The chunk without the lines that an earlier run has sent. */
function unsent(chunk: Chunk, { resumption }: Source): Chunk | undefined {
  const { line, lines } = chunk.envelope;
  if (!resumption || line >= resumption.line) return chunk;
  if (lines && lines.at(-1)! < resumption.line) return undefined;
  const records = recordsOf(chunk).filter((record) => record.line >= resumption.line);
  return records.length > 0 ? pieceOf(chunk, records) : undefined;
}

/** What the readers of a source report to. Each way of reading is said once, with the first source that has it. */
function contextOf(
  source: Source,
  outcome: Outcome,
  publisher: Publisher,
  options: ReadOptions,
): Omit<ReadContext, 'source'> {
  const { resumption } = source;
  const { findTimes } = options;
  const say = (verb: string, how: string, name: string): void =>
    publisher.inform(`${verb} ${name} as ${how}.`, how);
  return {
    ...options,
    origin: { file: fileIdOf(source), continues: resumption?.run },
    findTimes:
      findTimes &&
      (async (blocks) => {
        const timeOf = await findTimes(blocks);
        outcome.lackedBlock ??= blocks.find((block) => timeOf(block) === undefined);
        return timeOf;
      }),
    skip(kind, count, postponed) {
      addTo(outcome.skipped, kind, count);
      const fresh = Math.min(count, outcome.skipped[kind]! - (resumption?.skipped[kind] ?? 0));
      if (fresh > 0) publisher.skip(kind, fresh, postponed);
    },
    warn: publisher.warn,
    onSurvey: (survey, name) => say('Reading', describeReading(survey), name),
    onSkipped: (skipped, name) => say('Skipping', describeSkipped(skipped), name),
  };
}

/** Sends the sources in turn, and returns how many failed. One that fails is reported, and the rest go on. */
export async function backfill(
  sources: Source[],
  publisher: Publisher,
  options: BackfillOptions,
): Promise<number> {
  const isLoaded = (source: Source): boolean => options.loaded?.has(source) ?? false;
  const totalBytes = sources.reduce((sum, source) => sum + (isLoaded(source) ? 0 : (source.size ?? NaN)), 0);
  const progress = new Progress();
  let [doneBytes, failures, turnAt] = [0, 0, performance.now()];

  async function send(source: Source, occurrences: OccurrenceCounter): Promise<Outcome> {
    // Small files are read without a wait, which would keep heartbeats and signals from their turn.
    if (performance.now() - turnAt > TURN_MS) turnAt = await setImmediate().then(() => performance.now());
    const outcome: Outcome = { faults: [], isSent: false, rows: 0, hashless: false, skipped: {} };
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
      outcome.rows += rows;
      progress.rows += rows;
      progress.share = Math.min((doneBytes + readBytes) / totalBytes, 1) || undefined;
    };
    const sendMember = async (chunks: AsyncIterable<Chunk>): Promise<void> => {
      for await (const whole of chunks) {
        outcome.hashless ||= whole.envelope.repeats !== undefined;
        const chunk = unsent(whole, source);
        if (!chunk) continue;
        // Where later copies win, a file that is only sent again must be told from a newer one.
        const key = definitionOf(chunk.dataset).keeps === 'latest' && sourceKey(source, options);
        if (key) chunk.envelope = { ...chunk.envelope, edition: parseInt(key.slice(0, 8), 16) };
        await publisher
          .send(chunk, onSent, source.live)
          .catch((cause: unknown) => Promise.reject(new SendFailure('', { cause })));
        if (publisher.stopped && !source.live) break;
      }
      outcome.isSent = true;
    };
    const { postponed } = publisher;
    const context = contextOf(source, outcome, publisher, options);
    try {
      for await (const { member, chunks } of chunksByMember(counted, occurrences, (name) => ({
        ...context,
        source: name,
      }))) {
        await sendMember(chunks).catch((error: unknown) => outcome.faults.push(reportFault(member, error)));
        if (publisher.stopped) break;
      }
    } catch (error) {
      if (error instanceof SendFailure) throw error.cause;
      outcome.faults.push(reportFault(source, error));
    }
    doneBytes += source.size ?? 0;
    failures += outcome.faults.filter((fault) => fault === 'failed').length;
    outcome.isSent &&=
      outcome.faults.every((fault) => fault === 'ignored') && publisher.postponed === postponed;
    return outcome;
  }

  async function sendOutput(parts: Source[], occurrences: OccurrenceCounter): Promise<void> {
    const untold: [Source, Outcome][] = [];
    const tell = async (): Promise<void> => {
      for (const [part, outcome] of untold.splice(0))
        if (!publisher.stopped) await options.onEnded?.(part, outcome);
    };
    for (const part of parts.filter(isLoaded)) await recount(part, occurrences, options);
    for (const part of parts) {
      if (!isLoaded(part) && !publisher.stopped) untold.push([part, await send(part, occurrences)]);
      if (!occurrences.holdsRows) await tell();
    }
    // No part of several is resumed once they have rows to number.
    for (const chunk of [...occurrences.finish()].flatMap((held) => unsent(held, parts[0]!) ?? []))
      await publisher.send(chunk, undefined, parts[0]!.live);
    await tell();
  }

  try {
    for (const parts of outputsOf(sources, (source) => source).filter((output) => !output.every(isLoaded))) {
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
