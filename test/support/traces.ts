// Synthetic call trees, in the form of each tool, and what they must add up to. It shares no code with weir.
import type { Text } from './reference.js';
import { addressOf, csv, seeded, type Fields } from './samples.js';

export interface Call {
  type: 'call' | 'delegatecall' | 'staticcall' | 'create' | 'suicide';
  from: string;
  to: string;
  value: bigint;
  fails: boolean;
  calls: Call[];
}

const PARTIES = [addressOf('wallet'), addressOf('exchange'), addressOf('recipient')];

/** The same for a transaction each time. Few parties and amounts make many transfers equal. */
function treeOf(transaction: Text, parties = PARTIES): Call {
  const random = seeded(parseInt(transaction.hash!.slice(2, 12), 16));
  const pick = <T>(items: T[]): T => items[Math.floor(random() * items.length)]!;
  const callsBy = (from: string, depth: number): Call[] =>
    Array.from({ length: depth > 3 ? 0 : Math.floor(random() * 3.5) }, () => {
      const type = pick<Call['type']>(['call', 'call', 'call', 'delegatecall', 'staticcall']);
      const to = pick(parties);
      const value = type === 'staticcall' ? 0n : pick([0n, 10n ** 20n + 1n, 10n ** 20n + 1n, 7n]);
      return {
        type,
        from,
        to,
        value,
        fails: random() < 0.15,
        calls: callsBy(type === 'call' ? to : from, depth + 1),
      };
    });
  const to = transaction.to_address || addressOf(transaction.hash!);
  return {
    type: transaction.to_address ? 'call' : 'create',
    from: transaction.from_address!,
    to,
    value: BigInt(transaction.value!),
    fails: transaction.receipt_status === '0',
    calls: callsBy(to, 1),
  };
}

interface Placed extends Call {
  path: number[];
  isUndone: boolean;
}

function flattened(call: Call, path: number[] = [], isAboveUndone = false): Placed[] {
  const isUndone = isAboveUndone || call.fails;
  return [
    { ...call, path, isUndone },
    ...call.calls.flatMap((inner, at) => flattened(inner, [...path, at], isUndone)),
  ];
}

/** The rows of the view internal_transfers, as sorted text. */
export function transfersOf(transactions: Text[], parties?: string[]): string[] {
  return transactions
    .flatMap((row) =>
      flattened(treeOf(row, parties))
        .filter(
          ({ path, isUndone, type, value }) => path.length > 0 && !isUndone && type === 'call' && value > 0n,
        )
        .map(({ from, to, value }) =>
          [row.block_number, row.block_timestamp, row.hash, from, to, value].join(' '),
        ),
    )
    .sort();
}

export const STORED_TRANSFERS = `SELECT arraySort(groupArray(concatWithSeparator(' ', toString(block_number),
  toString(toUInt32(block_timestamp)), transaction_hash, from_address, to_address, toString(value)))) FROM internal_transfers`;

const rowsOf = (
  transactions: Text[],
  parties: string[] | undefined,
  make: (call: Placed, row: Text) => Fields,
): Fields[] => transactions.flatMap((row) => flattened(treeOf(row, parties)).map((call) => make(call, row)));

/** Its `status` covers the calls above. It has no time. */
export const etlTraces = (transactions: Text[], parties?: string[]): Fields[] =>
  rowsOf(transactions, parties, (call, row) => ({
    block_number: row.block_number!,
    transaction_hash: row.hash!,
    from_address: call.from,
    to_address: call.to,
    value: call.value,
    trace_type: call.type === 'create' ? 'create' : 'call',
    call_type: call.type === 'create' ? '' : call.type,
    reward_type: '',
    subtraces: call.calls.length,
    trace_address: call.path.join(),
    error: call.fails ? 'Reverted' : '',
    status: Number(!call.isUndone),
    trace_id: `call_${row.hash}_${call.path.join('_')}`,
  }));

/** It has each call's own error alone. */
export const cryoTraces = (transactions: Text[], parties?: string[]): Fields[] =>
  rowsOf(transactions, parties, (call, row) => ({
    action_from: call.from,
    action_to: call.type === 'create' ? '' : call.to,
    action_value: call.value,
    action_call_type: call.type === 'create' ? '' : call.type.replace(/(?<=.)call/, '_call'),
    action_reward_type: '',
    action_type: call.type === 'create' ? 'create' : 'call',
    result_address: call.type === 'create' ? call.to : '',
    trace_address: call.path.join('_'),
    subtraces: call.calls.length,
    transaction_hash: row.hash!,
    block_number: row.block_number!,
    error: call.fails ? 'Reverted' : '',
  }));

/** geth lists calls to precompiles, which shifts the trace address of every later call. */
function withPrecompiles(call: Call): Call {
  const precompile: Call = {
    ...call,
    type: 'staticcall',
    to: `0x${'1'.padStart(40, '0')}`,
    value: 0n,
    fails: false,
    calls: [],
  };
  return { ...call, calls: [precompile, ...call.calls.map(withPrecompiles)] };
}

/** The table of cryo's geth_calls, which does not count each call's calls. */
export function gethCalls(transactions: Text[]): string {
  return csv(
    transactions.flatMap((row) =>
      flattened(withPrecompiles(treeOf(row))).map((call) => ({
        typ: call.type.toUpperCase(),
        from_address: call.from,
        to_address: call.to,
        value_string: call.type === 'staticcall' ? '' : call.value,
        error: call.fails ? 'execution reverted' : '',
        block_number: row.block_number!,
        transaction_hash: row.hash!,
        trace_address: call.path.join(' '),
      })),
    ),
  );
}

const hex = (value: bigint): string => `0x${value.toString(16)}`;

/** The result of debug_traceBlockByHash, which names no block. */
export function callTracerReply(transactions: Text[], parties?: string[]): object[] {
  const frameOf = ({ type, from, to, value, fails, calls }: Call): object => ({
    type: type.toUpperCase(),
    from,
    to,
    gas: '0x1',
    value: type === 'staticcall' ? undefined : hex(value),
    error: fails ? 'execution reverted' : undefined,
    calls: calls.length > 0 ? calls.map(frameOf) : undefined,
  });
  return transactions.map((row) => ({
    txHash: row.hash,
    result: frameOf(withPrecompiles(treeOf(row, parties))),
  }));
}

export function traceBlockReply(transactions: Text[], blockHash?: string, parties?: string[]): object[] {
  return transactions.flatMap((row) =>
    flattened(treeOf(row, parties)).map(({ type, from, to, value, fails, calls, path }) => ({
      type: type === 'create' ? type : 'call',
      action: { from, value: hex(value), ...(type !== 'create' && { to, callType: type }) },
      result: type === 'create' ? { address: to } : {},
      error: fails ? 'Reverted' : undefined,
      subtraces: calls.length,
      traceAddress: path,
      transactionHash: row.hash,
      blockNumber: Number(row.block_number),
      blockHash,
    })),
  );
}
