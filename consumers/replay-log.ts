// Notes how far a replay has come, for the view pipeline_replays.
import { pause } from '../support/time.js';
import type { Pipeline } from './pipeline.js';

const NOTE_MS = 2000;

/** The offsets of one partition that are still to be read: from `next` up to `end`. */
export interface Span {
  topic: string;
  partition: number;
  next: bigint;
  end: bigint;
}

/** Runs `work`, which moves the spans on. The first note goes before any batch, so that none passes for new rows. */
export async function withReplayLog(
  pipeline: Pipeline,
  { run, spans, datasetOf }: { run: string; spans: Span[]; datasetOf: (topic: string) => string },
  work: () => Promise<void>,
): Promise<void> {
  const [firsts, began] = [spans.map(({ next }) => String(next)), (Date.now() / 1000).toFixed(3)];
  const note = (ended: boolean): Promise<void> =>
    pipeline.store.head.insert(
      'log_replays',
      spans.map(({ topic, partition, next, end }, at) => ({
        run,
        dataset: datasetOf(topic),
        topic,
        partition,
        first_offset: firsts[at],
        next_offset: String(next < end ? next : end),
        end_offset: String(end),
        began,
        ended,
      })),
    );
  await pipeline.retryThroughOutage(() => note(false));
  const done = new AbortController();
  const noting = (async (): Promise<void> => {
    // A note that fails is made up for by the next. The pipeline reports the outage.
    while ((await pause(NOTE_MS, done.signal), !done.signal.aborted))
      await note(false).catch(() => undefined);
  })();
  try {
    await work();
  } finally {
    done.abort();
    await noting;
    await note(true).catch(() => undefined);
  }
}
