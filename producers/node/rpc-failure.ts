import { WeirError } from '../../support/errors.js';

/**
 * `passing`: a rate limit or an outage. `behind`: the back end that answered does not have the block yet.
 * `pruned`: it never will. `unsupported`: it lacks the method. `refused`: anything else.
 */
export type FailureKind = 'passing' | 'behind' | 'pruned' | 'unsupported' | 'refused';

export const IF_PRUNED =
  'Start at a later block with --from-block, or use a node that keeps the full history.';

/** A failed request, in words that hold nothing of the URL. */
export class RpcFailure extends WeirError {
  constructor(
    readonly problem: string,
    readonly kind: FailureKind,
  ) {
    const nextSteps: Partial<Record<FailureKind, string>> = { passing: '', behind: '', pruned: IF_PRUNED };
    super(problem, nextSteps[kind] ?? 'Check the URL and its key, and what the node serves.');
  }
}

export function failedAs(error: unknown, ...kinds: FailureKind[]): error is RpcFailure {
  return error instanceof RpcFailure && kinds.includes(error.kind);
}

/** What came of a request that gave no result. With no `status`, nothing came. */
export interface Refusal {
  status?: number;
  /** Of a JSON-RPC error. */
  code?: number;
  text: string;
}

/** Alchemy's, Infura's and QuickNode's codes for a rate limit. */
const LIMIT_CODES = [429, -32005, -32007, -32012];
const METHOD_NOT_FOUND = -32601;
/** EIP-4444. */
const HISTORY_PRUNED = 4444;

const PASSING_TEXT =
  /rate.?limit|too many|limit (?:exceeded|reached)|capacity|time.?out|timed out|try again|busy|header not found|unavailable|indexing is in progress/i;
const BEHIND_TEXT =
  /block\b.{0,80}\b(?:not found|not yet available)|unknown block|beyond (?:the )?current head/i;
/** Old state is often called unavailable, which no wait mends. */
const PRUNED_TEXT =
  /pruned|missing trie node|historical state|state\b.{0,80}\b(?:not available|unavailable)/i;
const UNSUPPORTED_TEXT =
  /not (?:found|supported|implemented|allowed|whitelisted)|does not exist|unsupported|unknown method/i;

const REVERT_CODE = 3;
const REVERT_TEXT =
  /revert|invalid (?:opcode|jump)|out of gas|stack (?:underflow|overflow|limit)|return data out of bounds|gas uint64 overflow|write protection|call depth|\bE?VM (?:error|exception|execution)/i;

/** Whether a contract refused a call. It can give any reason, so this is asked before `kindOf` reads the words. */
export function isRevert(
  method: string,
  { code, message = '' }: { code?: number; message?: string },
): boolean {
  return method === 'eth_call' && (code === REVERT_CODE || REVERT_TEXT.test(message));
}

export function kindOf({ status, code, text }: Refusal): FailureKind {
  if (status === undefined || [408, 429, 502, 503, 504].includes(status)) return 'passing';
  if (code === HISTORY_PRUNED || PRUNED_TEXT.test(text)) return 'pruned';
  if (code === METHOD_NOT_FOUND || (status !== 404 && /method/i.test(text) && UNSUPPORTED_TEXT.test(text)))
    return 'unsupported';
  // A page that is no JSON-RPC comes from a proxy, or from a reply that was cut short.
  if (code === undefined) return status >= 400 && status < 500 ? 'refused' : 'passing';
  if (LIMIT_CODES.includes(code) || PASSING_TEXT.test(text)) return 'passing';
  return BEHIND_TEXT.test(text) ? 'behind' : 'refused';
}
