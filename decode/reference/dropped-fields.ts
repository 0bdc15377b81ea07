// The warning for records that were loaded without a field that had a fault.
import type { Dataset } from '../../schemas/datasets/index.js';
import type { Envelope } from '../../schemas/envelope.js';
import type { Counts } from '../../support/counts.js';
import type { DroppedField } from './validate.js';

const EXAMPLE = '. One is ';

/** For one message. Its warnings about a field all have the first one's example, so that they are counted as one. */
export function droppedFieldWarner(
  dataset: Dataset,
  envelope: Envelope | undefined,
  place: { line: number },
  visitor: { warn?(warning: string): void },
): (fault: DroppedField) => void {
  const examples = new Map<string, string>();
  return ({ name, rule, value }) => {
    if (!examples.has(name))
      examples.set(name, envelope ? `${value}, in ${envelope.source}, line ${place.line}` : value);
    visitor.warn?.(
      `${dataset} were loaded without their ${name}, which no total needs. It ${rule}${EXAMPLE}${examples.get(name)}`,
    );
  };
}

/** Adds up the warnings that differ only in their example. */
export function withOneExample(warnings: Counts): Counts {
  const groups = new Map<string, [warning: string, count: number]>();
  for (const [warning, count] of Object.entries(warnings)) {
    const subject = warning.split(EXAMPLE)[0]!;
    const [first, before] = groups.get(subject) ?? [warning, 0];
    groups.set(subject, [first, before + count]);
  }
  return Object.fromEntries(groups.values());
}

export function isDroppedField(warning: string): boolean {
  return warning.includes(EXAMPLE);
}
