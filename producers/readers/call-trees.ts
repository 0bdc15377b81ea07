// Finds the traces in a node's replies, and flattens them into a record for each call. They come as Parity's flat
// list (trace_block, flatCallTracer) or as geth's nested frames (callTracer), in any wrapper.
import type { Skipped } from '../../decode/layouts/columns.js';
import { isObject, memberText, parseObject } from '../../decode/reference/json.js';
import { kindOfTrace } from '../../schemas/datasets/trace-layouts.js';

/** What the objects around a trace say of it. */
export interface TracePlace {
  transaction_hash?: unknown;
  transaction_index?: unknown;
  block_number?: unknown;
  block_timestamp?: unknown;
}

/** A record in the layout `traces`. */
export type Call = TracePlace & Record<string, unknown>;

type Json = Record<string, unknown>;

/** Spares other JSON being parsed. */
const MAY_HOLD_TRACES = /"action"\s*:\s*\{|"type"\s*:\s*"(?:CALL|CREATE2?)"/;
/** With one of these, an object that has a frame's members is a transaction. */
const TRANSACTION_MEMBERS = ['hash', 'nonce', 'blockNumber', 'block_number', 'transactionHash'];

export const UNPLACED_TREES: Skipped = {
  skipped: 'call trees that cannot be placed in a block',
  why: 'They name no transaction hash and no block number. Trace the block again on a node that gives txHash, or use `weir follow --traces`',
};

function placeIn(json: Json, outer: TracePlace): TracePlace {
  return {
    transaction_hash: json.transactionHash ?? json.transaction_hash ?? json.txHash ?? outer.transaction_hash,
    transaction_index: json.transactionPosition ?? json.transaction_position ?? outer.transaction_index,
    block_number: json.blockNumber ?? json.block_number ?? outer.block_number,
    block_timestamp: json.block_timestamp ?? outer.block_timestamp,
  };
}

function isFrame(json: Json): boolean {
  const isCall = typeof json.type === 'string' && /^(?:CALL|CREATE2?)$/.test(json.type);
  return isCall && 'from' in json && 'gas' in json && !TRANSACTION_MEMBERS.some((name) => name in json);
}

/** Flattens the replies of one source, in their order. */
export class CallTrees {
  /** Frames that name neither their transaction nor their block. */
  unplaced = 0;
  /** Uncle rewards since the last block reward. */
  #uncles = 0;

  /** Undefined for text that holds no trace. */
  callsInText(text: string): Call[] | undefined {
    if (!MAY_HOLD_TRACES.test(text)) return undefined;
    let json: Json;
    try {
      json = parseObject(`{"value":${text}}`);
    } catch {
      return undefined;
    }
    const { unplaced } = this;
    const calls = this.callsIn(json.value, {});
    return calls.length > 0 || this.unplaced > unplaced ? calls : undefined;
  }

  callsIn(value: unknown, outer: TracePlace): Call[] {
    if (Array.isArray(value)) return value.flatMap((item) => this.callsIn(item, outer));
    if (!isObject(value)) return [];
    const place = placeIn(value, outer);
    const path = value.traceAddress ?? value.trace_address;
    if (isObject(value.action) && Array.isArray(path))
      return [this.#ofParity(value, value.action, path, place)];
    if (isFrame(value)) return this.#ofTree(value, place);
    // ethereum-etl lists a block's trees in the order of its transactions.
    if (Array.isArray(value.transaction_traces))
      return value.transaction_traces.flatMap((tree, index) =>
        this.callsIn(tree, { ...place, transaction_index: index }),
      );
    return Object.values(value).flatMap((inner) => this.callsIn(inner, place));
  }

  #ofParity(trace: Json, action: Json, path: unknown[], place: TracePlace): Call {
    const kind = kindOfTrace(
      memberText(trace.type),
      memberText(action.callType),
      memberText(action.rewardType),
    );
    this.#uncles = kind === 'uncle_reward' ? this.#uncles + 1 : 0;
    const created = kind === 'create' && isObject(trace.result) ? trace.result.address : undefined;
    return call(place, {
      trace_type: kind,
      from_address: action.from ?? action.address,
      to_address: created ?? action.to ?? action.refundAddress ?? action.author,
      value: action.value ?? action.balance,
      // Two uncle rewards can be equal.
      trace_address: this.#uncles > 0 ? String(this.#uncles) : path.map((step) => memberText(step)).join(),
      subtraces: trace.subtraces,
      failed: Boolean(trace.error),
      tool: 'trace_block',
    });
  }

  #ofTree(root: Json, place: TracePlace): Call[] {
    if (
      !place.transaction_hash &&
      (place.block_number === undefined || place.transaction_index === undefined)
    ) {
      this.unplaced++;
      return [];
    }
    const calls: Call[] = [];
    const visit = (frame: Json, path: number[]): void => {
      const inner = Array.isArray(frame.calls) ? (frame.calls as unknown[]) : [];
      calls.push(
        call(place, {
          trace_type: kindOfTrace(memberText(frame.type)),
          from_address: frame.from,
          to_address: frame.to,
          value: frame.value,
          trace_address: path.join(),
          subtraces: inner.length,
          failed: Boolean(frame.error),
          tool: 'callTracer',
        }),
      );
      inner.forEach((each, index) => visit(isObject(each) ? each : {}, [...path, index]));
    };
    visit(root, []);
    return calls;
  }
}

/** Every record has the same members, all text, which is the quickest to decode. */
function call(place: TracePlace, own: Json): Call {
  const members = { type: 'trace', ...place, block_number: place.block_number ?? 0, occurrence: '', ...own };
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [name, memberText(value)]));
}
