// How far a node's chain may be read.
import { WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { formatCount } from '../../support/text.js';
import { pause } from '../../support/time.js';
import { failedAs } from './rpc-failure.js';
import type { Rpc } from './rpc.js';

export interface HeadOptions {
  /** How far to stay behind the newest block. Absent means finalized blocks only. */
  confirmations?: number;
  pollMs: number;
  signal: AbortSignal;
}

/** A node with no finalized block says what a back end that is behind says, so it is asked this often. */
const FINALIZED_ATTEMPTS = 5;

/** The highest block that may be read now; -1 when there is none. */
export async function safeHead(rpc: Rpc, { confirmations, signal }: HeadOptions): Promise<number> {
  if (confirmations !== undefined)
    return Math.max(Number(await rpc.call<string>('eth_blockNumber')) - confirmations, -1);
  let problem = `The node at ${rpc.origin} did not find a finalized block.`;
  try {
    for (let attempt = 1; attempt <= FINALIZED_ATTEMPTS; attempt++) {
      const block = await rpc.find<{ number: string } | null>('eth_getBlockByNumber', 'finalized', false);
      if (block) return Number(block.number);
      await pause(200 * attempt, signal);
    }
  } catch (error) {
    if (!failedAs(error, 'refused', 'unsupported')) throw error;
    problem = error.message;
  }
  throw new WeirError(
    problem,
    'If the node has no finalized blocks, add --confirmations N to stay N blocks behind its newest.',
  );
}

async function isSyncing(rpc: Rpc): Promise<boolean> {
  try {
    return Boolean(await rpc.call('eth_syncing'));
  } catch (error) {
    if (failedAs(error, 'refused', 'unsupported')) return false;
    throw error;
  }
}

/** Where to start when no block is named. A node that is syncing does not know its chain's newest block yet. */
export async function defaultStart(rpc: Rpc, options: HeadOptions): Promise<number> {
  for (let isFirst = true; await isSyncing(rpc); isFirst = false) {
    if (isFirst) {
      const block = formatCount(Number(await rpc.call<string>('eth_blockNumber')));
      log.warn(
        `The node is still syncing, and is at block ${block}. Waiting for it. To start now, give --from-block.`,
      );
    }
    await pause(options.pollMs, options.signal);
  }
  return Math.max(await safeHead(rpc, options), 0);
}
