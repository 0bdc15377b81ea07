// Looks at the sources again and again, and loads what is new. Each look that finds some is a run of its own.
import { resolve } from 'node:path';
import { outputOf } from '../../decode/identity.js';
import type { ReadOptions } from '../../producers/chunk.js';
import { findSources } from '../../producers/sources/find.js';
import type { Source } from '../../producers/sources/source.js';
import { codeOf, messageOf, WeirError } from '../../support/errors.js';
import { log, Said } from '../../support/log.js';
import { pause } from '../../support/time.js';
import { Load, type LoadResult, type Shared } from '../load.js';
import { actionOf, type SourceFlags } from '../options.js';
import { openSink, type Route } from '../route.js';
import type { Runtime } from '../runtime.js';
import { dataDirOf } from '../settings.js';
import { openFileContext, type FileContext } from './file-load.js';
import { openJournalFile } from './journal-file.js';
import { planSources, type Step } from './plan.js';
import { Sightings } from './sightings.js';

/** Seconds between looks. S3 charges for each page of a listing. */
const EVERY = { disk: 5, s3: 30 };

const isS3 = (name: string): boolean => name.startsWith('s3://');

class Watch {
  readonly #sightings = new Sightings();
  /** By argument, why it could not be listed the last time. */
  readonly #faults = new Map<string, string>();
  readonly #shared: Shared;
  #isFirst = true;

  constructor(
    private readonly context: FileContext,
    private readonly names: string[],
  ) {
    this.#shared = { sink: openSink(context.runtime, context.route, ''), said: new Said() };
  }

  /** Undefined when there was nothing to tell of. */
  async look(): Promise<LoadResult | undefined> {
    const { runtime, route, flags, ledger } = this.context;
    const { all, due } = this.#sightings.update(await this.#list());
    const isFirst = this.#isFirst;
    this.#isFirst = false;
    // Files may be read a second time for their blocks' times, which must leave their tails alone.
    const copies = (sources: Source[]): Source[] =>
      sources.map((source) => ({ ...source, tail: { ...source.tail! } }));
    const options = await this.context.readOptions(copies(route.store ? [...due] : due.size > 0 ? all : []));
    await this.#addTimely(all, due, options);
    if (due.size === 0) return undefined;

    const outputs = new Set([...due].map(({ name }) => outputOf(name)));
    const related = all.filter((source) => due.has(source) || outputs.has(outputOf(source.name)));
    const policy = { skips: !(isFirst && flags.force), syncs: Boolean(flags.sync) };
    const steps = this.#ready(await planSources(related, ledger, options, policy), due);
    const load = new Load(runtime, route, flags, actionOf(flags), this.#shared);
    const sent =
      steps.some(({ isLoaded }) => !isLoaded) || isFirst
        ? await load.sendFiles(this.context, steps, options, isFirst)
        : undefined;
    for (const { source } of steps)
      if (due.has(source) || sent?.outcomes.has(source))
        this.#sightings.settle(source, sent?.outcomes.get(source));
    const { sent: rows = 0, failures, skipped = {}, countsByDataset } = sent?.result ?? {};
    const hasRemoved = [...(countsByDataset?.values() ?? [])].some(({ removed }) => removed > 0);
    return rows > 0 || failures || hasRemoved || Object.keys(skipped).length > 0 ? sent!.result : undefined;
  }

  /** Adds to `due` the files whose rows waited for a block that has come. */
  async #addTimely(all: Source[], due: Set<Source>, { findTimes }: ReadOptions): Promise<void> {
    const waiting = all.filter((source) => this.#sightings.lackedBlockOf(source) !== undefined);
    if (waiting.length === 0 || !findTimes) return;
    const timeOf = await findTimes(waiting.map((source) => this.#sightings.lackedBlockOf(source)!));
    for (const source of waiting)
      if (timeOf(this.#sightings.lackedBlockOf(source)!) !== undefined) due.add(source);
  }

  /** Leaves for a later look an output that is being rewritten, and a part that is not due and has nothing to number. */
  #ready(steps: Step[], due: Set<Source>): Step[] {
    const isRewriting = ({ source, earlier, isLoaded, resumption }: Step): boolean =>
      source.tail!.motion === 'changing' && Boolean(earlier?.key) && !isLoaded && !resumption;
    const isNumbered = ({ earlier }: Step): boolean => earlier?.hashless ?? false;
    const restless = new Set(
      steps
        .filter((step) => isRewriting(step) && isNumbered(step))
        .map(({ source }) => outputOf(source.name)),
    );
    return steps.filter((step) => {
      const { source } = step;
      if (!isRewriting(step) && !restless.has(outputOf(source.name)))
        return due.has(source) || isNumbered(step);
      if (due.has(source)) this.#sightings.leave(source);
      return false;
    });
  }

  /** At the first look a fault is likely a wrong name, and ends the command. Later it is said once. */
  async #list(): Promise<Source[]> {
    const { runtime, flags } = this.context;
    const lists: Source[][] = [];
    for (const name of this.names) {
      try {
        const found = await findSources([name], { ...flags, mayBeEmpty: true, patience: runtime.signal });
        if (this.#isFirst && found.length === 0) log.warn(`${name} has no files yet.`);
        lists.push(found);
        this.#faults.delete(name);
      } catch (error) {
        if (runtime.signal.aborted) break;
        if (this.#isFirst || !(error instanceof WeirError || codeOf(error))) throw error;
        if (this.#faults.get(name) !== messageOf(error)) log.error(messageOf(error));
        this.#faults.set(name, messageOf(error));
        runtime.activity.emit('sourcesFailed', 1);
      }
    }
    return lists.flat();
  }
}

/** Gives the result of each look that had one, until the command is stopped. */
export async function* watch(
  runtime: Runtime,
  route: Route,
  names: string[],
  flags: SourceFlags,
): AsyncGenerator<LoadResult> {
  const { signal, settings } = runtime;
  const seconds = flags.watchEvery ?? (names.some(isS3) ? EVERY.s3 : EVERY.disk);
  const paths = names.map((name) => (isS3(name) ? name : resolve(name))).sort();
  const context = await openFileContext(runtime, route, flags, {
    spare: (topics) => openJournalFile(dataDirOf(settings), [topics, ...paths]),
  });
  const watcher = new Watch(context, names);
  log.info(`Watching ${names.join(', ')}, every ${seconds} s.`);
  const during = <T>(work: Promise<T>): Promise<T> => route.consumer?.during(work) ?? work;
  while (!signal.aborted) {
    const result = await during(watcher.look());
    if (result) yield result;
    await during(pause(seconds * 1000, signal));
  }
}
