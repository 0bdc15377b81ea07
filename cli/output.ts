import { withOneExample } from '../decode/reference/dropped-fields.js';
import type { Content } from '../analysis/destination.js';
import type { WaitingTraces } from '../clickhouse/traces/waiting.js';
import type { LoadCounts } from '../consumers/load-counts.js';
import type { LoadResult } from '../runtime/load.js';
import type { SourceFlags } from '../runtime/options.js';
import { addAll, type Counts } from '../support/counts.js';
import { codeOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { formatCount, plural, printable } from '../support/text.js';

/**
 * Results go to stdout, with backpressure. A reader that leaves early, such as `head`, is no failure. What is
 * for people to read, as anything on a terminal is, has its control characters shown as escapes.
 */
export async function print(content: Content | string, forPeople = process.stdout.isTTY): Promise<void> {
  const { stdout } = process;
  const decoder = new TextDecoder();
  for await (const part of typeof content === 'string' ? [content] : content) {
    const shown = forPeople
      ? (typeof part === 'string' ? part : decoder.decode(part, { stream: true }))
          .split('\t')
          .map(printable)
          .join('\t')
      : part;
    const error = await new Promise<Error | null | undefined>((resolve) => stdout.write(shown, resolve));
    if (error && /^(?:EPIPE|ERR_STREAM_DESTROYED)$/.test(codeOf(error) ?? '')) return;
    if (error) throw error;
  }
}

const readOf = ({ stored, duplicates, rejected, updated, superseded }: LoadCounts): number =>
  stored + duplicates + rejected + updated + superseded;

function describe(counts: LoadCounts, removing: boolean): string {
  const { stored, duplicates, rejected, updated, superseded, removed, absent } = counts;
  const always: Counts = removing
    ? { removed }
    : {
        read: readOf(counts),
        new: stored,
        'already present': duplicates,
        rejected,
      };
  const ifAny = { updated, superseded, removed, 'not found': absent, rejected };
  const shown = { ...always, ...Object.fromEntries(Object.entries(ifAny).filter(([, count]) => count > 0)) };
  return Object.entries(shown)
    .map(([name, count]) => `${formatCount(count)} ${name}`)
    .join(', ');
}

/** Prints what became of a run's records, and returns how many were rejected. */
export async function printCounts(
  countsByDataset: Map<string, LoadCounts>,
  { skipped: skippedEarlier, removing = false, dryRun }: Partial<LoadResult> = {},
): Promise<number> {
  const skipped = { ...skippedEarlier };
  const warnings: Counts = {};
  const lines: string[] = [];
  let rejects = 0;
  for (const [dataset, counts] of countsByDataset) {
    lines.push(`${dataset}: ${describe(counts, removing)}\n`);
    addAll(skipped, counts.skipped);
    addAll(warnings, counts.warnings);
    rejects += counts.rejected;
  }
  for (const [kind, count] of Object.entries(skipped)) lines.push(`skipped: ${formatCount(count)} ${kind}\n`);
  for (const [warning, count] of Object.entries(withOneExample(warnings)))
    log.warn(`${formatCount(count)} ${warning}.`);
  await print(lines.join('') || 'No records.\n');
  if (dryRun) await print('This was a dry run: nothing was changed.\n');
  else if (rejects > 0)
    log.warn(`${formatCount(rejects)} rejected. \`weir rejects\` lists each with its place and its reason.`);
  return rejects;
}

const AWAITED: Record<keyof WaitingTraces, string> = {
  time: 'with no time. Load their blocks, or load them again with --timestamp',
  block: 'that cannot be placed in a block. Load their transactions',
  hash: 'with no transaction hash. Load the transactions of their blocks',
  calls: 'that may have been undone by a call that has not come. Load the rest of their export',
};

function describeWaiting(waiting: WaitingTraces): string[] {
  return (Object.keys(AWAITED) as (keyof WaitingTraces)[])
    .filter((lacked) => waiting[lacked] > 0)
    .map((lacked) => `${plural(waiting[lacked], 'trace')} ${AWAITED[lacked]}.`);
}

/** Prints how a load ended, and returns whether every source was read and, if `strict`, every row accepted. A
 * `dataset` that was named must then also not have been skipped whole. */
export async function printResult(
  result: LoadResult,
  { strict, dataset }: Pick<SourceFlags, 'strict' | 'dataset'> = {},
): Promise<boolean> {
  const { countsByDataset, sent, invalid, skipped, failures, removing } = result;
  if (!countsByDataset) {
    const [what, verb] = removing ? ['the removal', 'apply'] : [plural(sent, 'row'), 'store'];
    await print(`sent: ${what}, for \`weir consume\` or \`weir up\` to ${verb}\n`);
  }
  const rejects =
    countsByDataset || Object.keys(skipped).length > 0
      ? await printCounts(countsByDataset ?? new Map<string, LoadCounts>(), result)
      : 0;
  for (const line of result.waiting ? describeWaiting(result.waiting) : []) await print(`waiting: ${line}\n`);
  if (invalid > 0)
    await print(`failed: ${plural(invalid, 'row')} will be rejected; \`weir rejects\` will list each\n`);
  if (failures > 0) await print(`failed: ${plural(failures, 'source')}, for the reasons above\n`);
  const counts = dataset && countsByDataset?.get(dataset);
  const wasSkipped = [skipped, counts?.skipped ?? {}].some((kinds) => Object.keys(kinds).length > 0);
  const lacksDataset =
    dataset && wasSkipped && (countsByDataset ? !counts || readOf(counts) === 0 : sent === 0);
  if (strict && lacksDataset) await print(`failed: all the ${dataset} were skipped, for the reasons above\n`);
  return failures === 0 && !(strict && (rejects + invalid > 0 || lacksDataset));
}

export function unfinished(): WeirError {
  return new WeirError(
    'Stopped before the end.',
    'Run the same command again to complete it; nothing will count twice.',
  );
}
