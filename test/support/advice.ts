// Does what weir's messages advise, as a user who pastes their flags into a shell would.
import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import { READ_OPTIONS } from '#weir/cli/flags.js';
import type { SourceFlags } from '#weir/runtime/options.js';
import { readOptionsOf } from '#weir/runtime/sources.js';
import { read, type Read } from './read.js';

const FLAGS = /\badd ((?:--[a-z-]+(?: (?:'(?:[^']|'\\'')*'|[\w=!.-]*[\w=]))?(?: (?=--))?)+)/i;

/** The first flags that a message advises, as a shell splits them. None if they only end a warning. */
function advisedIn(message: string): string[] {
  const flags = FLAGS.exec(message)?.[1];
  if (!flags || flags.includes('=COLUMN')) return [];
  return execFileSync('sh', ['-c', `printf '%s\\n' ${flags}`], { encoding: 'utf8' })
    .split('\n')
    .slice(0, -1);
}

export async function readWith(text: string | Uint8Array, args: string[]): Promise<Read> {
  const command = new Command().exitOverride();
  for (const option of READ_OPTIONS) command.addOption(option);
  return read(text, await readOptionsOf(command.parse(args, { from: 'user' }).opts<SourceFlags>(), []));
}

export interface Advised extends Read {
  /** Each refusal on the way. */
  refusals: string[];
  args: string[];
}

/** Reads a source again with the advised flags until it loads. It throws when a refusal advises nothing new. */
export async function readAsAdvised(text: string | Uint8Array, ...given: string[]): Promise<Advised> {
  const [args, refusals]: [string[], string[]] = [[...given], []];
  for (;;) {
    const result = await readWith(text, args).catch((error: Error) => error);
    if (!(result instanceof Error) && result.rows.length > 0) return { ...result, refusals, args };
    const message =
      result instanceof Error ? result.message : (result.whySkipped ?? result.warnings.join('\n'));
    const advised = advisedIn(message);
    if (advised.length === 0 || refusals.includes(message))
      throw new Error(`The advice leads nowhere: ${message}`);
    refusals.push(message);
    args.push(...advised);
  }
}

/** The records, and the sum of what they moved. An ERC-721 item counts as 1. */
export function totalOf({ rows }: Read): [records: number, moved: bigint] {
  const moved = rows.filter((row) => row.receipt_status !== '0' && row.value);
  return [
    rows.length,
    moved.reduce((sum, row) => sum + (row.standard === 'erc721' ? 1n : BigInt(row.value!)), 0n),
  ];
}
