// The files of a simulation. Each story is a list of commands after which its rows are stored, and nothing else.
import { parseCsv, type Text } from '../support/reference.js';
import { csv, hashOf, seeded, shuffled } from '../support/samples.js';
import { etlFile, logsFile } from '../support/tokens.js';
import { callTracerReply, cryoTraces, etlTraces } from '../support/traces.js';

export interface Step {
  command: 'produce' | 'remove';
  /** A source's content. */
  text?: string;
  flags?: string[];
}

function only(rows: Text[], keep: (name: string) => boolean): string {
  return csv(rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => keep(name)))));
}

const poor = (rows: Text[]): string => only(rows, (name) => !name.startsWith('receipt_'));
const hashless = (rows: Text[]): string =>
  only(rows, (name) => /^(?:block_number|block_timestamp|from_address|to_address|value)$/.test(name));

function receipts(rows: Text[]): string {
  return csv(
    rows.map((row) => ({
      transaction_hash: row.hash!,
      block_number: row.block_number!,
      cumulative_gas_used: '',
      gas_used: row.receipt_gas_used!,
      status: row.receipt_status!,
    })),
  );
}

/** Other values, and times in another month. */
function wrong(rows: Text[]): Text[] {
  return rows.map((row) => ({
    ...row,
    value: `${row.value!.slice(0, 20)}7`.replace(/^0/, ''),
    block_timestamp: String(Number(row.block_timestamp) + 3_000_000),
  }));
}

const send = (text: string, ...flags: string[]): Step => ({ command: 'produce', text, flags });

export const STORIES: Record<string, (rows: Text[]) => Step[]> = {
  'receipts after their transactions': (rows) => [send(poor(rows)), send(receipts(rows))],
  'receipts before their transactions': (rows) => [send(receipts(rows)), send(poor(rows))],
  'a poor copy, then a rich one': (rows) => [send(poor(rows)), send(csv(rows))],
  'no hashes, then hashes': (rows) => [send(hashless(rows)), send(csv(rows))],
  'a conflict, then a replacement': (rows) => [
    send(csv(wrong(rows))),
    send(csv(rows)),
    send(csv(rows), '--replace'),
  ],
  'a wrong file removed': (rows) => {
    const text = csv(wrong(rows).map((row) => ({ ...row, hash: hashOf(row.hash!) })));
    return [send(text), send(csv(rows)), { command: 'remove', text }];
  },
  'blocks removed and loaded again': (rows) => [
    send(csv(wrong(rows))),
    {
      command: 'remove',
      flags: [
        '--dataset',
        'transactions',
        '--from-block',
        rows[0]!.block_number!,
        '--to-block',
        rows.at(-1)!.block_number!,
      ],
    },
    send(csv(rows)),
  ],
};

/** These are about the token transfers in the rows. */
export const TOKEN_STORIES: Record<string, (transfers: Text[]) => Step[]> = {
  'token transfers, then their logs': (rows) => [send(etlFile(rows)), send(logsFile(rows))],
  'wrong token transfers replaced': (rows) => [send(csv(wrong(rows))), send(logsFile(rows), '--replace')],
  'wrong token transfers removed': (rows) => {
    const text = csv(wrong(rows).map((row) => ({ ...row, log_index: '99' })));
    return [send(text), send(logsFile(rows)), { command: 'remove', text }];
  },
};

/** Only these transactions have traces in files, which keeps the files small. */
export const isTraced = ({ hash }: Text): boolean => /[0-3]$/.test(hash!);

/** These are about the call trees of the rows. None has a time, so each waits for its block or transaction. */
export const TRACE_STORIES: Record<string, (rows: Text[]) => Step[]> = {
  'call trees cut across two files': (rows) => {
    const calls = shuffled(cryoTraces(rows), seeded(rows.length));
    return [0, 1].map((half) => send(csv(calls.filter((_, at) => at % 2 === half))));
  },
  'wrong traces removed': (rows) => {
    const text = csv(etlTraces(rows.map((row) => ({ ...row, hash: hashOf(row.hash!) }))));
    return [send(text), send(JSON.stringify(callTracerReply(rows))), { command: 'remove', text }];
  },
  'traces from two tools': (rows) => [
    send(JSON.stringify(callTracerReply(rows))),
    send(csv(etlTraces(rows))),
  ],
};

/** The rows of a file in runs of about `size`, so that no block is in two. */
export function cutAtBlocks(file: string, size: number): Text[][] {
  const runs: Text[][] = [[]];
  for (const row of parseCsv(file)) {
    const run = runs.at(-1)!;
    if (run.length >= size && run.at(-1)!.block_number !== row.block_number) runs.push([row]);
    else run.push(row);
  }
  return runs;
}
