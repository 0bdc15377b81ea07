import { keysOf } from '../decode/layouts/columns.js';
import { chainColumn } from '../decode/layouts/row-checks.js';
import { memberText, parseObject } from '../decode/reference/json.js';
import { definitionOf } from '../schemas/datasets/index.js';
import { chainOf } from '../schemas/values/chains.js';
import type { DecodeJob } from './decode-job.js';

/** Spares parsing the records that cannot have one of CHAIN_COLUMNS. */
const MAY_NAME = /(?:chain|network)[^"]{0,8}"\s*:\s*(?!null)\S/i;

function chainOfLine(line: string): string | undefined {
  try {
    const record = parseObject(line);
    return chainOf(memberText(Object.values(record)[chainColumn(keysOf(Object.keys(record)))] ?? null));
  } catch {
    // The decoder lists it as a reject.
    return undefined;
  }
}

/** The first chain that a job's envelopes name, or its records that have none. */
export function chainNamedIn({ dataset, messages, values }: DecodeJob): string | undefined {
  for (const [index, { envelope }] of messages.entries()) {
    if (envelope?.chain) return envelope.chain;
    if (envelope || !definitionOf(dataset).block) continue;
    const { buffer, byteOffset, length } = values[index]!;
    const text = Buffer.from(buffer, byteOffset, length).toString('latin1');
    const chain = MAY_NAME.test(text) && text.split('\n').map(chainOfLine).find(Boolean);
    if (chain) return chain;
  }
  return undefined;
}
