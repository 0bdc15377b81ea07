// Says when rows are stored that only an earlier version of a file had.
import { basename } from 'node:path';
import { countLostRows, countUntracedRows } from '../../clickhouse/state/file-rows.js';
import type { Store } from '../../clickhouse/store.js';
import type { Dataset } from '../../schemas/datasets/index.js';
import { plural } from '../../support/text.js';
import type { Step } from './plan.js';

/** More files than this get one line for the rest. */
const NAMED_FILES = 10;

const WAY_OUT =
  'To be rid of them, give the old version to `weir remove`, or remove its blocks with `weir remove --from-block N --to-block N`. Then load your files again.';

function shortened(warnings: string[]): string[] {
  if (warnings.length <= NAMED_FILES) return warnings;
  return [
    ...warnings.slice(0, NAMED_FILES),
    `The same goes for ${plural(warnings.length - NAMED_FILES, 'more file')}.`,
  ];
}

/** For changed files that were sent whole from `since` on, in Unix microseconds. With no store, nothing is counted. */
export async function lostRowWarnings(
  store: Store | undefined,
  steps: Step[],
  since: number,
  datasets?: Dataset[],
): Promise<string[]> {
  const counts =
    store &&
    (await countLostRows(
      store,
      steps.map(({ id }) => id!.file),
      since,
      datasets,
    ));
  return shortened(
    steps.flatMap(({ source, id }) => {
      const lost = counts?.[id!.file];
      if (!counts)
        return `${source.name} has changed since it was sent. Any rows that it has lost still count; --sync takes those out.`;
      if (!lost) return [];
      return `${source.name} has lost ${plural(lost, 'row')} since it was loaded, which the totals still count. Load it with --sync to take out those that no other source holds.`;
    }),
  );
}

/** Finds the rows that may be from a file, and were stored by a release that did not record that. */
export class UntracedRows {
  /** No more such rows come, so a name that is not among these needs no query. */
  #names: Set<string> | undefined;

  constructor(
    private readonly store: Store,
    private readonly datasets?: Dataset[],
  ) {}

  async warnings(steps: Step[]): Promise<string[]> {
    const names = steps.map(({ source }) => basename(source.name));
    if (names.length === 0 || (this.#names && !['', ...names].some((name) => this.#names!.has(name))))
      return [];
    const counts = await countUntracedRows(this.store, this.datasets);
    // Those with no name are said once.
    const nameless = this.#names ? 0 : counts[''];
    this.#names = new Set(Object.keys(counts).filter(Boolean));
    const named = steps.flatMap(({ source }) => {
      const rows = this.#names!.has(basename(source.name)) && counts[basename(source.name)]!;
      return rows
        ? `An earlier weir stored ${plural(rows, 'row')} from a file named as ${source.name} is, and did not record its path. If this file has lost them, --sync cannot tell, and they still count. ${WAY_OUT}`
        : [];
    });
    const unnamed = `An earlier weir stored ${plural(nameless ?? 0, 'row')} and did not record from which files. If these files have lost any of them, --sync cannot tell, and they still count. ${WAY_OUT}`;
    return [...shortened(named), ...(nameless ? [unnamed] : [])];
  }
}
