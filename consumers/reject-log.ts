import type { Dataset } from '../schemas/datasets/index.js';
import { log } from '../support/log.js';
import { formatCount } from '../support/text.js';
import type { Pipeline } from './pipeline.js';

const QUIET_MS = 10_000;

/** Logs a dataset's first rejects at once, and then those of each ten seconds in one line. */
export function logRejects(pipeline: Pipeline): void {
  /** The datasets that have had a line lately, with what has come since. */
  const held = new Map<Dataset, { count: number; example: string }>();
  const say = (dataset: Dataset): void => {
    const { count, example } = held.get(dataset)!;
    if (count === 0) return void held.delete(dataset);
    log.warn(`${formatCount(count)} ${dataset} rejected. ${example}See \`weir rejects\`.`, {
      dataset,
      count,
    });
    held.set(dataset, { count: 0, example: '' });
    setTimeout(say, QUIET_MS, dataset).unref();
  };
  pipeline.on('stored', ({ stats, rejects }) => {
    for (const { dataset, counts } of stats.filter((each) => each.counts.rejected > 0)) {
      const earlier = held.get(dataset);
      // A conflict is listed by the writer, and is not among these.
      const reject = rejects.findLast((each) => each.dataset === dataset);
      const place = reject?.topic === reject?.source ? `offset ${reject?.offset}` : `line ${reject?.line}`;
      const example = reject ? `${reject.source}, ${place}: ${reject.reason} ` : (earlier?.example ?? '');
      held.set(dataset, { count: (earlier?.count ?? 0) + counts.rejected, example });
      if (!earlier) say(dataset);
    }
  });
}
