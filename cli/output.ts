import { pipeline } from 'node:stream/promises';
import type { Content } from '../analysis/destination.js';
import type { Outcome } from '../consumers/outcome.js';
import type { Summary } from '../runtime/load.js';
import { addAll, type Counts } from '../support/counts.js';
import { codeOf, WeirError } from '../support/errors.js';
import { log } from '../support/log.js';
import { formatCount, plural } from '../support/text.js';

/** Results go to stdout, with backpressure. A reader that leaves early, such as `head`, is no failure. */
export async function print(content: Content | string): Promise<void> {
  try {
    await pipeline(typeof content === 'string' ? [content] : content, process.stdout, { end: false });
  } catch (error) {
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}

/** Prints what became of a run's records, and returns how many were rejected. */
export async function printOutcomes(
  outcomes: Map<string, Outcome>,
  skippedEarlier: Counts = {},
): Promise<number> {
  const skipped = { ...skippedEarlier };
  const warnings: Counts = {};
  const lines: string[] = [];
  let rejects = 0;
  for (const [dataset, outcome] of outcomes) {
    const { stored, duplicates, rejected } = outcome;
    const [read, fresh, present, refused] = [
      stored + duplicates + rejected,
      stored,
      duplicates,
      rejected,
    ].map(formatCount);
    lines.push(`${dataset}: ${read} read, ${fresh} new, ${present} already present, ${refused} rejected\n`);
    addAll(skipped, outcome.skipped);
    addAll(warnings, outcome.warnings);
    rejects += rejected;
  }
  for (const [kind, count] of Object.entries(skipped)) lines.push(`skipped: ${formatCount(count)} ${kind}\n`);
  for (const [warning, count] of Object.entries(warnings)) log.warn(`${formatCount(count)} ${warning}.`);
  await print(lines.join('') || 'No records.\n');
  if (rejects > 0)
    log.warn(`${formatCount(rejects)} rejected. \`weir rejects\` lists each with its place and its reason.`);
  return rejects;
}

/** Prints how a load ended, and returns whether every source was read and, if `strict`, every row accepted. */
export async function printSummary(summary: Summary, strict = false): Promise<boolean> {
  const { outcomes, sent, skipped, failures } = summary;
  if (!outcomes) await print(`sent: ${plural(sent, 'row')}, for \`weir consume\` or \`weir up\` to store\n`);
  const rejects =
    outcomes || Object.keys(skipped).length > 0 ? await printOutcomes(outcomes ?? new Map(), skipped) : 0;
  if (failures > 0) await print(`failed: ${plural(failures, 'source')}, for the reasons above\n`);
  return failures === 0 && !(strict && rejects > 0);
}

export function unfinished(): WeirError {
  return new WeirError(
    'Stopped before the end.',
    'Run the same command again to complete it; nothing will count twice.',
  );
}
